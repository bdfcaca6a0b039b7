//! A map as papers write it, alone in a text or as the field `map` of RON.

use mcf_core::{Map, Place};

use crate::Error;

/// The text with its leading `//` comments as blanks, so that offsets stay.
fn without_comments(text: &str) -> String {
    let line = |line: &str| if line.trim_start().starts_with("//") { " ".repeat(line.len()) } else { line.to_owned() };
    text.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

/// Whether a text begins as a map does: with variables, perhaps after a name, and then an arrow or `=`.
pub fn is_map(text: &str) -> bool {
    let mut lines = text.lines().map(|line| line.trim_start_matches(['\u{feff}', ' ', '\t']));
    let first =
        lines.find(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("//")).unwrap_or_default();
    let rest = first.trim_start_matches(|c: char| c.is_alphanumeric() || c.is_whitespace() || "(),:_".contains(c));
    rest.len() < first.len()
        && ["->", "−>", "-->", "|->", "↦", "⟼", "→", "="].iter().any(|arrow| rest.starts_with(arrow))
}

/// A map with its text, and the values that were set beside that.
#[derive(Clone, Debug)]
pub(crate) struct MapText {
    pub(crate) map: Map,
    pub(crate) text: String,
    pub(crate) set: Vec<(String, String)>,
}

impl MapText {
    /// The map in `text`, which is all of `file` or a string in it.
    pub(crate) fn new(text: &str, file: &str) -> Result<MapText, Error> {
        let map = without_comments(text).parse().map_err(|error| located(text, file, &error))?;
        Ok(MapText { map, text: text.to_owned(), set: Vec::new() })
    }

    pub(crate) fn with(mut self, parameters: &[(String, String)]) -> Result<MapText, Error> {
        for (name, value) in parameters {
            self.map = self.map.with(name, value).map_err(|error| Error::new(error.to_string()))?;
        }
        self.set.extend_from_slice(parameters);
        Ok(self)
    }

    pub(crate) fn located(&self, file: &str, error: &mcf_core::Error) -> Error {
        located(&self.text, file, error)
    }

    pub(crate) fn to_ron(&self) -> String {
        let set = if self.set.is_empty() { String::new() } else { format!(", set: {:?}", self.set) };
        format!("Map(map: {:?}{set})\n", self.text.trim())
    }
}

/// An error of the map in `text`, at its line and column of `file` where it stands there to the letter.
fn located(text: &str, file: &str, error: &mcf_core::Error) -> Error {
    let (start, file) = file.find(text).map_or((0, text), |start| (start, file));
    match error.place() {
        Some(Place::Offset(offset)) if text.is_char_boundary(offset) => {
            Error::at(file, start + offset, error.to_string())
        }
        _ => Error::new(error.to_string()),
    }
}
