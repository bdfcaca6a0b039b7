//! Hands a text to `ron`, and finds the parts of a definition in it again.
//!
//! What `ron` reads is read as it stands. Only a text that it refuses is tried again with the spellings that people
//! paste made plain.

use mcf_core::Place;
use mcf_core::limits::MAX_VERTICES;
use ron::extensions::Extensions;

use crate::lexer::{Kind, Lexer, Token};
use crate::ron_form::Form;
use crate::{Error, edge_list};

/// The newest format of definitions.
const FORMAT: u64 = 1;
/// The deepest nesting of brackets.
const MAX_NESTING: usize = 32;

/// Reads a definition. It also returns the text as it was parsed, which has the same lines.
pub(crate) fn read(text: &str) -> Result<(Form, String), Error> {
    check_size(text)?;
    check_format(text)?;
    if let Ok(form) = parse(text) {
        return Ok((form, text.to_owned()));
    }
    let attempt = |lexer: Lexer| {
        let plain = plain(text, lexer)?;
        check_format(&plain)?;
        Ok((parse(&plain)?, plain))
    };
    match attempt(Lexer::for_ron(text)) {
        // As in C, one `*/` may close a comment that holds another `/*`.
        Err(error) if text.contains("/*") => attempt(Lexer::new(text)).map_err(|_| error),
        read => read,
    }
}

fn parse(text: &str) -> Result<Form, Error> {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let head: Vec<&str> = Lexer::for_ron(text).take(3).map(|token| token.text).collect();
    let mut parsed = match head[..] {
        // An enum's variant around a struct, as `ron` itself writes it.
        [name, "(", inner] if inner == "(" || inner == name => options.from_str(text),
        ["WinLose", ..] => options.from_str(text).map(Form::WinLose),
        ["Matrices", ..] => options.from_str(text).map(Form::Matrices),
        ["Piecewise", ..] => options.from_str(text).map(Form::Piecewise),
        ["Rauzy", ..] => options.from_str(text).map(Form::Rauzy),
        ["Map", ..] => options.from_str(text).map(Form::Map),
        _ => options.from_str(text),
    };
    if parsed.is_err()
        && text.contains("Some")
        && let Ok(form) = options.with_default_extension(Extensions::UNWRAP_VARIANT_NEWTYPES).from_str(text)
    {
        parsed = Ok(form);
    }
    parsed.map_err(|error| {
        let cause = match error.code {
            ron::Error::ExpectedFloat | ron::Error::FloatUnderscore => "expected an integer".to_owned(),
            other => other.to_string(),
        };
        Error::at_line(error.span.end.line, error.span.end.col, cause)
    })
}

/// A newer format is named before any of its new fields is met.
fn check_format(text: &str) -> Result<(), Error> {
    if !text.contains("format") {
        return Ok(());
    }
    let Some(offset) = locate(text, &[Step::Field("format")]) else { return Ok(()) };
    let number = Lexer::for_ron(&text[offset..]).find(|token| !["Some", "(", "+"].contains(&token.text));
    match number.and_then(|token| ron::from_str::<u64>(token.text).ok()) {
        Some(0) => Err(Error::at(text, offset, "there is no format 0")),
        Some(newer) if newer > FORMAT => Err(Error::at(
            text,
            offset,
            format!("the file has format {newer}, and this release reads format {FORMAT}: upgrade mcf to read it"),
        )),
        _ => Ok(()),
    }
}

/// Counts the sources of the edges, which is many times faster than reading them.
fn check_size(text: &str) -> Result<(), Error> {
    if text.len() < 8 * MAX_VERTICES {
        return Ok(());
    }
    let Some(start) = locate(text, &[Step::Field("edges")]) else { return Ok(()) };
    let mut sources = crate::numbering::Numbering::default();
    let (mut depth, mut opened) = (0, false);
    for token in Lexer::for_ron(&text[start..]) {
        if opened && sources.number(token.text.trim_matches('"').into()) >= MAX_VERTICES {
            return Err(Error::at(text, start + token.offset, edge_list::too_many_vertices()));
        }
        opened = depth == 1 && token.text == "(";
        depth += nesting(token);
        if depth == 0 {
            break;
        }
    }
    Ok(())
}

/// The same lines without comments, with plain quotes, spaces and minus signs, and within the limit on nesting.
fn plain(text: &str, lexer: Lexer) -> Result<String, Error> {
    let (mut result, mut end, mut depth) = (String::with_capacity(text.len()), 0, 0_usize);
    for token in lexer {
        result.extend(text[end..token.offset].chars().map(|c| if c == '\n' { c } else { ' ' }));
        end = token.offset + token.text.len();
        match (token.kind, token.text) {
            (Kind::Unclosed, _) => return Err(Error::at(text, token.offset, "this string or comment is never closed")),
            (Kind::Quoted, quoted) if !quoted.starts_with('"') => {
                result.push_str(&format!("\"{}\"", token.value().replace('\\', "\\\\").replace('"', "\\\"")))
            }
            (Kind::Word, word)
                if word.len() > 18 && word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                result.push_str(&format!("\"{word}\""))
            }
            (Kind::Word, "True" | "False") => result.push_str(&token.text.to_lowercase()),
            (_, "−" | "–") => result.push('-'),
            (_, other) => result.push_str(other),
        }
        depth = depth.saturating_add_signed(nesting(token));
        if depth > MAX_NESTING {
            return Err(Error::at(
                text,
                token.offset,
                format!("brackets are nested more than {MAX_NESTING} deep, which is the limit"),
            ));
        }
    }
    Ok(result)
}

fn nesting(token: Token) -> isize {
    match token.text.as_bytes() {
        [b'(' | b'[' | b'{'] => 1,
        [b')' | b']' | b'}'] => -1,
        _ => 0,
    }
}

/// A step from a bracketed value to one of its parts.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    Field(&'static str),
    Item(usize),
}

/// The steps to a part that the core library names.
pub(crate) fn path_of(place: Place) -> Vec<Step> {
    use Step::{Field, Item};
    match place {
        Place::Edge(edge) => vec![Field("edges"), Item(edge)],
        Place::Cone(cone) => vec![Field("cones"), Item(cone)],
        Place::Branch(branch) => vec![Field("branches"), Item(branch)],
        Place::Condition(branch, item) => vec![Field("branches"), Item(branch), Field("when"), Item(item)],
        Place::Assignment(branch, item) => vec![Field("branches"), Item(branch), Field("then"), Item(item)],
        Place::Stage(branch, stage, item) => {
            vec![Field("branches"), Item(branch), Field("and_then"), Item(stage), Item(item)]
        }
        _ => vec![Field("coordinates")],
    }
}

/// The offset of the value at the end of `path`.
pub(crate) fn locate(text: &str, path: &[Step]) -> Option<usize> {
    let mut lexer = Lexer::for_ron(text);
    for step in path {
        lexer.find(|token| nesting(*token) > 0)?;
        if matches!(step, Step::Field(_)) {
            lexer.accept(&["("]);
        }
        let (mut depth, mut item) = (0, 0);
        while !matches!(step, Step::Item(wanted) if *wanted == item) {
            let token = lexer.next()?;
            if depth == 0 && matches!(step, Step::Field(name) if *name == token.text) && lexer.accept(&[":"]).is_some()
            {
                break;
            }
            item += usize::from(depth == 0 && token.text == ",");
            depth = Some(depth + nesting(token)).filter(|depth| *depth >= 0)?;
        }
    }
    lexer.next().map(|token| token.offset)
}
