//! Errors that name the line and the cause.

use std::fmt;

use mcf_core::Advice;

/// A definition that cannot be read or built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    message: String,
    position: Option<(usize, usize)>,
    advice: Option<Advice>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error { message: message.into(), position: None, advice: None }
    }

    /// An error at a byte offset of `text`.
    pub(crate) fn at(text: &str, offset: usize, message: impl Into<String>) -> Error {
        let before = &text[..offset];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Error::at_line(before.matches('\n').count() + 1, column, message)
    }

    pub(crate) fn at_line(line: usize, column: usize, message: impl Into<String>) -> Error {
        Error { message: message.into(), position: Some((line, column)), advice: None }
    }

    pub(crate) fn with_hint(self, hint: &str) -> Error {
        Error { message: format!("{}; {hint}", self.message), ..self }
    }

    pub(crate) fn with_advice(self, advice: Advice) -> Error {
        Error { advice: Some(advice), ..self }
    }

    /// What can be done about it, other than to change the text.
    pub fn advice(&self) -> Option<Advice> {
        self.advice
    }

    /// The line, from 1, where there is one.
    pub fn line(&self) -> Option<usize> {
        self.position.map(|(line, _)| line)
    }

    /// The column, from 1, where there is one.
    pub fn column(&self) -> Option<usize> {
        self.position.map(|(_, column)| column)
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some((line, column)) => write!(f, "line {line}, column {column}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}
