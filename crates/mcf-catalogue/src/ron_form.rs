//! The three forms of a RON definition, and where their parts are in the file.

use std::fmt;

use mcf_core::{Int, Place};
use ron::extensions::Extensions;
use serde::{Deserialize, Deserializer, de};

use crate::Error;
use crate::lexer::{Kind, Lexer, Token};

/// The newest format of definitions.
const FORMAT: u64 = 1;
/// The deepest nesting of brackets.
const MAX_NESTING: usize = 32;

/// A vertex: a string or an integer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name(pub(crate) String);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Name, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Name;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a vertex: a string in quotes, or an integer")
            }
            fn visit_i64<E: de::Error>(self, value: i64) -> Result<Name, E> {
                Ok(Name(value.to_string()))
            }
            fn visit_u64<E: de::Error>(self, value: u64) -> Result<Name, E> {
                Ok(Name(value.to_string()))
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Name, E> {
                Ok(Name(text.to_owned()))
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

pub(crate) type Rows = Vec<Vec<Int>>;

/// Declares a form with the fields that all forms share; serde's `flatten` would lose RON's positions.
macro_rules! form {
    ($name:ident { $($(#[$attribute:meta])* $field:ident: $kind:ty,)* }) => {
        #[derive(Clone, Debug, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct $name {
            #[serde(rename = "format")]
            _format: Option<u64>,
            name: Option<String>,
            summary: Option<String>,
            #[serde(default)]
            references: Vec<String>,
            coordinates: Option<usize>,
            dimensions: Option<(usize, usize)>,
            enclosure: Option<Vec<Rows>>,
            $($(#[$attribute])* pub(crate) $field: $kind,)*
        }

        impl $name {
            fn header(&self) -> Header {
                Header {
                    name: self.name.clone(),
                    summary: self.summary.clone(),
                    references: self.references.clone(),
                    coordinates: self.coordinates,
                    dimensions: self.dimensions,
                    enclosure: self.enclosure.clone().unwrap_or_default(),
                }
            }
        }
    };
}

/// The fields that all forms share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub(crate) name: Option<String>,
    pub(crate) summary: Option<String>,
    pub(crate) references: Vec<String>,
    pub(crate) coordinates: Option<usize>,
    pub(crate) dimensions: Option<(usize, usize)>,
    pub(crate) enclosure: Vec<Rows>,
}

form!(WinLose {
    #[serde(default)]
    edges: Vec<(Name, i64, Name)>,
    generator: Option<String>,
    #[serde(default)]
    return_set: Vec<Name>,
});

form!(Matrices {
    edges: Vec<(Name, Rows, Name)>,
    #[serde(default)]
    return_set: Vec<Name>,
});

form!(Piecewise {
    #[serde(default)]
    sorted: bool,
    branches: Vec<BranchText>,
    generator: Option<String>,
    #[serde(default)]
    edges: Vec<(Name, i64, Name)>,
    #[serde(default)]
    gates: Vec<GateText>,
});

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename = "Branch")]
pub(crate) struct BranchText {
    pub(crate) each: Option<String>,
    #[serde(default)]
    pub(crate) when: Vec<String>,
    pub(crate) then: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename = "Gate")]
pub(crate) struct GateText {
    pub(crate) vertex: Name,
    /// The source and the label of the edge by which the vertex is to be reached.
    pub(crate) from: Option<(Name, usize)>,
    pub(crate) chart: Rows,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) enum Form {
    WinLose(WinLose),
    Matrices(Matrices),
    Piecewise(Piecewise),
}

impl Form {
    pub(crate) fn header(&self) -> Header {
        match self {
            Form::WinLose(form) => form.header(),
            Form::Matrices(form) => form.header(),
            Form::Piecewise(form) => form.header(),
        }
    }
}

/// Reads a definition. It also returns the text as it was parsed, which has the same lines.
pub(crate) fn read(text: &str) -> Result<(Form, String), Error> {
    let text = plain(text)?;
    if let Some(offset) = locate(&text, &[Step::Field("format")]) {
        match Lexer::new(&text[offset..]).next().and_then(|token| token.text.parse::<u64>().ok()) {
            Some(0) => return Err(Error::at(&text, offset, "there is no format 0")),
            Some(newer) if newer > FORMAT => {
                let message = format!(
                    "the file has format {newer}, and this release reads format {FORMAT}: upgrade mcf to read it"
                );
                return Err(Error::at(&text, offset, message));
            }
            _ => {}
        }
    }
    let options =
        ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES);
    let form = options.from_str(&text).map_err(|error| {
        let cause = match error.code {
            ron::Error::ExpectedFloat | ron::Error::FloatUnderscore => "expected an integer".to_owned(),
            other => other.to_string(),
        };
        Error::at_line(error.span.end.line, error.span.end.col, cause)
    })?;
    Ok((form, text))
}

/// The same lines without comments, with plain quotes, spaces and minus signs, and within the limit on nesting.
fn plain(text: &str) -> Result<String, Error> {
    let (mut result, mut end, mut depth) = (String::with_capacity(text.len()), 0, 0_usize);
    for token in Lexer::new(text) {
        result.extend(text[end..token.offset].chars().map(|c| if c == '\n' { c } else { ' ' }));
        end = token.offset + token.text.len();
        match (token.kind, token.text) {
            (Kind::Unclosed, _) => return Err(Error::at(text, token.offset, "this string or comment is never closed")),
            (Kind::Quoted, quoted) if !quoted.starts_with('"') => {
                result.push_str(&format!("\"{}\"", token.value().replace('\\', "\\\\").replace('"', "\\\"")));
            }
            (Kind::Word, word)
                if word.len() > 18 && word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                result.push_str(&format!("\"{word}\""));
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
    isize::from(["(", "[", "{"].contains(&token.text)) - isize::from([")", "]", "}"].contains(&token.text))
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
        Place::Branch(branch) => vec![Field("branches"), Item(branch)],
        Place::Condition(branch, item) => vec![Field("branches"), Item(branch), Field("when"), Item(item)],
        Place::Assignment(branch, item) => vec![Field("branches"), Item(branch), Field("then"), Item(item)],
        _ => vec![Field("coordinates")],
    }
}

/// The offset of the value at the end of `path`.
pub(crate) fn locate(text: &str, path: &[Step]) -> Option<usize> {
    let mut lexer = Lexer::new(text);
    for step in path {
        lexer.find(|token| nesting(*token) > 0)?;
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
