//! The words of DOT, as Graphviz scans them. Single and curly quotes, which Graphviz does not know, quote too.

use std::borrow::Cow;

use crate::Error;
use crate::lexer::{is_blank, string_length};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Word<'a> {
    /// A name or a number, which may be a keyword.
    Bare(&'a str),
    /// A string, whose doubled backslashes are still doubled.
    Quoted(Cow<'a, str>),
    /// What stands between `<` and `>`.
    Html(&'a str),
    Symbol(&'a str),
    End,
}

/// A reader that is always one word ahead.
pub(super) struct Words<'a> {
    text: &'a str,
    end: usize,
    pub(super) word: Word<'a>,
    pub(super) offset: usize,
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a str) -> Result<Words<'a>, Error> {
        let mut words = Words { text, end: 0, word: Word::End, offset: 0 };
        words.take()?;
        Ok(words)
    }

    pub(super) fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::at(self.text, offset, message)
    }

    pub(super) fn unexpected(&self, expected: &str) -> Error {
        if self.word == Word::End {
            return self.error(self.text.trim_end().len(), format!("expected {expected}, found the end of the file"));
        }
        let shown: String = self.text[self.offset..self.end].chars().take(30).flat_map(char::escape_debug).collect();
        self.error(self.offset, format!("expected {expected}, found `{shown}`"))
    }

    /// Whether the word ahead is this symbol, or this keyword in any case.
    pub(super) fn is(&self, wanted: &str) -> bool {
        matches!(self.word, Word::Bare(text) | Word::Symbol(text) if text.eq_ignore_ascii_case(wanted))
    }

    pub(super) fn accept(&mut self, wanted: &str) -> Result<bool, Error> {
        let found = self.is(wanted);
        if found {
            self.take()?;
        }
        Ok(found)
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Result<(), Error> {
        if self.accept(wanted)? { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    /// A name, a number, or strings joined by `+`.
    pub(super) fn id(&mut self, what: &str) -> Result<Cow<'a, str>, Error> {
        if matches!(self.word, Word::Symbol(_) | Word::End) {
            return Err(self.unexpected(what));
        }
        let mut id = match self.take()? {
            Word::Quoted(text) => text,
            Word::Html(text) => Cow::Borrowed(text),
            Word::Bare(text) | Word::Symbol(text) => return Ok(Cow::Borrowed(text)),
            Word::End => Cow::Borrowed(""),
        };
        while self.accept("+")? {
            match &self.word {
                Word::Quoted(more) => id.to_mut().push_str(more),
                Word::Html(more) => id.to_mut().push_str(more),
                _ => return Err(self.unexpected("a string after `+`")),
            }
            self.take()?;
        }
        Ok(id)
    }

    fn skip_comments(&mut self) -> Result<&'a str, Error> {
        let mut rest = &self.text[self.end..];
        loop {
            rest = rest.trim_start_matches(is_blank);
            self.offset = self.text.len() - rest.len();
            let length = match rest.as_bytes() {
                [b'/', b'/', ..] | [b'#', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => 4 + rest[2..].find("*/").ok_or_else(|| self.unclosed())?,
                _ => return Ok(rest),
            };
            rest = &rest[length..];
        }
    }

    fn unclosed(&self) -> Error {
        self.error(self.offset, "this string or comment is never closed")
    }

    fn take(&mut self) -> Result<Word<'a>, Error> {
        let rest = self.skip_comments()?;
        let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.' || !(c.is_ascii() || is_blank(c));
        let (word, length) = match rest.chars().next() {
            None => (Word::End, 0),
            Some(quote @ ('"' | '\'' | '“' | '‘' | '„')) => {
                let length = string_length(rest, quote).ok_or_else(|| self.unclosed())?;
                let mut inside = rest[quote.len_utf8()..length].chars();
                inside.next_back();
                (Word::Quoted(unquote(inside.as_str(), quote)), length)
            }
            Some('<') => {
                let length = html_length(rest).ok_or_else(|| self.error(self.offset, "this `<` is never closed"))?;
                (Word::Html(&rest[1..length - 1]), length)
            }
            _ if rest.starts_with("->") || rest.starts_with("--") => (Word::Symbol(&rest[..2]), 2),
            Some(first)
                if in_word(first)
                    || (first == '-' && rest[1..].starts_with(|c: char| c.is_ascii_digit() || c == '.')) =>
            {
                let length = rest.char_indices().skip(1).find(|(_, c)| !in_word(*c)).map_or(rest.len(), |(end, _)| end);
                (Word::Bare(&rest[..length]), length)
            }
            Some(first) => (Word::Symbol(&rest[..first.len_utf8()]), first.len_utf8()),
        };
        self.end = self.offset + length;
        Ok(std::mem::replace(&mut self.word, word))
    }
}

fn html_length(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    for (offset, byte) in text.bytes().enumerate() {
        depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
        if depth == 0 {
            return Some(offset + 1);
        }
    }
    None
}

/// A backslash hides the closing quote or the end of a line, and is kept before anything else.
fn unquote(inside: &str, quote: char) -> Cow<'_, str> {
    if !inside.contains('\\') {
        return Cow::Borrowed(inside);
    }
    let (mut chars, mut value) = (inside.chars(), String::new());
    while let Some(c) = chars.next() {
        if c != '\\' {
            value.push(c);
            continue;
        }
        match chars.next() {
            Some('\n') | None => {}
            Some(next) if next == quote => value.push(next),
            Some(next) => value.extend([c, next]),
        }
    }
    Cow::Owned(value)
}

/// A label as Graphviz draws it: without tags if it is HTML, with its entities and backslashes resolved.
pub(super) fn drawn(label: &str, html: bool) -> String {
    let mut text = String::new();
    if html {
        for part in label.split('>') {
            text.push_str(part.split('<').next().unwrap_or_default());
        }
    } else {
        text = label
            .split("\\\\")
            .map(|part| part.replace("\\n", "\n").replace("\\l", "\n").replace("\\r", "\n"))
            .collect::<Vec<_>>()
            .join("\\");
    }
    html_escape::decode_html_entities(text.trim()).into_owned()
}
