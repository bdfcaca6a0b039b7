//! The tokens that RON and Python lists have in common, with their offsets.

use std::borrow::Cow;

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name or a number.
    Word,
    /// A string, with its quotes.
    Quoted,
    /// A raw string of RON, such as `r#"a"#`.
    Raw,
    /// Any other character.
    Symbol,
    /// A string or a comment that is never closed.
    Unclosed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    pub(crate) offset: usize,
}

impl<'a> Token<'a> {
    /// The word, or the string without its quotes and with its escaped quotes and backslashes resolved.
    pub(crate) fn value(&self) -> Cow<'a, str> {
        if self.kind != Kind::Quoted {
            return Cow::Borrowed(self.text);
        }
        let mut chars = self.text.chars();
        chars.next();
        chars.next_back();
        if !self.text.contains('\\') {
            return Cow::Borrowed(chars.as_str());
        }
        let (mut chars, mut value) = (chars.peekable(), String::new());
        while let Some(c) = chars.next() {
            value.push(if c == '\\' { chars.next_if(|next| "\\\"'".contains(*next)).unwrap_or(c) } else { c });
        }
        Cow::Owned(value)
    }
}

/// Skips white space, the comments `//`, `/* */` and `#`, and RON's attributes.
#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    /// Whether a comment inside a comment has to be closed too, as in RON.
    nesting: bool,
}

pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, offset: 0, nesting: false }
    }

    pub(crate) fn for_ron(text: &'a str) -> Lexer<'a> {
        Lexer { text, offset: 0, nesting: true }
    }

    fn comment_length(&self, rest: &str) -> Option<usize> {
        match rest.as_bytes() {
            [b'#', ..]
                if rest[1..]
                    .trim_start()
                    .strip_prefix('!')
                    .is_some_and(|after| after.trim_start().starts_with('[')) =>
            {
                rest.find(']').map(|end| end + 1)
            }
            [b'/', b'/', ..] | [b'#', ..] => rest.find('\n').or(Some(rest.len())),
            [b'/', b'*', ..] => {
                let (mut depth, mut end) = (1_usize, 2);
                while depth > 0 {
                    match rest.as_bytes().get(end..end + 2)? {
                        b"*/" => (depth, end) = (depth - 1, end + 2),
                        b"/*" if self.nesting => (depth, end) = (depth + 1, end + 2),
                        _ => end += 1,
                    }
                }
                Some(end)
            }
            _ => None,
        }
    }

    pub(crate) fn peek(&self) -> Option<Token<'a>> {
        self.clone().next()
    }

    /// Takes the next token if it is one of `texts`, in any case.
    pub(crate) fn accept(&mut self, texts: &[&str]) -> Option<Token<'a>> {
        let mut ahead = self.clone();
        let token = ahead.next().filter(|token| texts.iter().any(|text| token.text.eq_ignore_ascii_case(text)))?;
        *self = ahead;
        Some(token)
    }

    pub(crate) fn expect(&mut self, texts: &[&str]) -> Result<Token<'a>, Error> {
        self.accept(texts).ok_or_else(|| self.unexpected(&format!("`{}`", texts[0])))
    }

    /// Takes a word or a string.
    pub(crate) fn name(&mut self, what: &str) -> Result<Token<'a>, Error> {
        let mut ahead = self.clone();
        let token = ahead.next().filter(|token| matches!(token.kind, Kind::Word | Kind::Quoted));
        let token = token.ok_or_else(|| self.unexpected(what))?;
        *self = ahead;
        Ok(token)
    }

    pub(crate) fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::at(self.text, offset, message)
    }

    pub(crate) fn unexpected(&self, expected: &str) -> Error {
        match self.peek() {
            Some(token) if token.kind == Kind::Unclosed => {
                self.error(token.offset, "this string or comment is never closed")
            }
            Some(token) => {
                let shown: String = token.text.chars().take(30).flat_map(char::escape_debug).collect();
                self.error(token.offset, format!("expected {expected}, found `{shown}`"))
            }
            None => self.error(self.text.trim_end().len(), format!("expected {expected}, found the end of the file")),
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let mut rest = self.text[self.offset..].trim_start_matches(is_blank);
        while let Some(length) = self.comment_length(rest) {
            rest = rest[length..].trim_start_matches(is_blank);
        }
        let first = rest.chars().next()?;
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let (kind, length) = match first {
            '"' | '\'' | '“' | '‘' | '„' => {
                string_length(rest, first).map_or((Kind::Unclosed, rest.len()), |length| (Kind::Quoted, length))
            }
            '(' | ')' | '[' | ']' | ',' => (Kind::Symbol, 1),
            '/' if rest.starts_with("/*") => (Kind::Unclosed, rest.len()),
            'r' if rest[1..].trim_start_matches('#').starts_with('"') => {
                raw_length(rest).map_or((Kind::Unclosed, rest.len()), |length| (Kind::Raw, length))
            }
            _ if is_word(first) || (first == '-' && rest[1..].starts_with(|c: char| c.is_ascii_digit())) => {
                (Kind::Word, rest.char_indices().skip(1).find(|(_, c)| !is_word(*c)).map_or(rest.len(), |(end, _)| end))
            }
            _ => (Kind::Symbol, first.len_utf8()),
        };
        let offset = self.text.len() - rest.len();
        self.offset = offset + length;
        Some(Token { kind, text: &rest[..length], offset })
    }
}

fn raw_length(text: &str) -> Option<usize> {
    let start = text.find('"')? + 1;
    let closing = format!("\"{}", &text[1..start - 1]);
    Some(start + text[start..].find(&closing)? + closing.len())
}

pub(crate) fn string_length(text: &str, opening: char) -> Option<usize> {
    let closing = match opening {
        '“' | '„' => "”“",
        '‘' => "’",
        '"' => "\"",
        _ => "'",
    };
    let mut chars = text.char_indices().skip(1);
    while let Some((offset, c)) = chars.next() {
        if closing.contains(c) {
            return Some(offset + c.len_utf8());
        }
        if c == '\\' {
            chars.next();
        }
    }
    None
}
