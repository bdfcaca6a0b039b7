//! A bare list of `(from, label, to)`, as pasted from Sage.

use mcf_core::graph::win_lose::COUNTED_FROM_ONE;

use crate::Error;
use crate::lexer::{Lexer, Token};

/// Labelled edges with no stated number of coordinates, and the offset of each in its file.
#[derive(Clone, Debug, Default)]
pub(crate) struct EdgeList {
    pub(crate) edges: Vec<(String, usize, String)>,
    pub(crate) offsets: Vec<usize>,
}

impl EdgeList {
    /// One more than the largest label. Without a label 0 that would add a coordinate that nothing touches.
    pub(crate) fn coordinates(&self, text: &str) -> Result<usize, Error> {
        let labels = || self.edges.iter().map(|edge| edge.1);
        if labels().min().is_some_and(|least| least > 0) {
            return Err(Error::at(text, self.offsets[0], format!("no edge has label 0; {COUNTED_FROM_ONE}")));
        }
        Ok(labels().max().unwrap_or(0).saturating_add(1).max(2))
    }
}

pub(crate) fn label(lexer: &Lexer, token: Token) -> Result<usize, Error> {
    let text = token.value();
    text.trim().parse().map_err(|_| {
        let shown: String = text.chars().take(30).collect();
        lexer.error(token.offset, format!("the label {shown:?} is not the number of a coordinate: 0, 1, 2, ..."))
    })
}

pub(crate) fn read(text: &str) -> Result<EdgeList, Error> {
    let (mut lexer, mut list) = (Lexer::new(text), EdgeList::default());
    // A first bracket opens the list unless it opens the first edge.
    let opens_edge = lexer.clone().nth(1).is_some_and(|second| !["(", "[", "]", ")"].contains(&second.text));
    let bracketed = !opens_edge && lexer.accept(&["[", "(", "{"]).is_some();
    while let Some(opening) = lexer.accept(&["(", "["]) {
        let from = vertex(&mut lexer)?;
        lexer.expect(&[","])?;
        let token = lexer.name("a label")?;
        let label = label(&lexer, token).map_err(|error| {
            lexer.error(token.offset, format!("{}; an edge is written (from, label, to)", error.message()))
        })?;
        lexer.expect(&[","])?;
        list.edges.push((from, label, vertex(&mut lexer)?));
        list.offsets.push(opening.offset);
        lexer.accept(&[","]);
        lexer.expect(&[if opening.text == "(" { ")" } else { "]" }])?;
        lexer.accept(&[","]);
    }
    if bracketed {
        lexer.expect(&["]", ")", "}"])?;
    }
    lexer.accept(&[",", ";"]);
    if lexer.peek().is_some() { Err(lexer.unexpected("an edge (from, label, to)")) } else { Ok(list) }
}

/// A number, a string, or a tuple of them such as a permutation.
fn vertex(lexer: &mut Lexer) -> Result<String, Error> {
    if lexer.accept(&["("]).is_none() {
        return Ok(lexer.name("a vertex")?.value());
    }
    let mut parts = Vec::new();
    while lexer.accept(&[")"]).is_none() {
        parts.push(lexer.name("a number, a string or `)`")?.value());
        lexer.accept(&[","]);
    }
    Ok(format!("({})", parts.join(", ")))
}
