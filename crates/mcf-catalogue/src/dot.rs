//! Graphviz DOT: a `digraph` whose edges have their losing coordinate as `label`.

use crate::Error;
use crate::edge_list::{self, EdgeList};
use crate::lexer::{Lexer, Token};

pub(crate) fn read(text: &str) -> Result<EdgeList, Error> {
    let (mut lexer, mut list) = (Lexer::new(text), EdgeList::default());
    lexer.accept(&["strict"]);
    lexer.expect(&["digraph"])?;
    open_block(&mut lexer)?;
    // The default label of each open block.
    let mut blocks: Vec<Option<Token>> = vec![None];
    while let Some(&default) = blocks.last() {
        if lexer.accept(&["}"]).is_some() {
            blocks.pop();
        } else if lexer.accept(&["subgraph"]).is_some() || lexer.peek().is_some_and(|token| token.text == "{") {
            open_block(&mut lexer)?;
            blocks.push(default);
        } else if lexer.accept(&["edge"]).is_some() {
            let label = attributes(&mut lexer)?.or(default);
            blocks.pop();
            blocks.push(label);
        } else if lexer.accept(&[";", ","]).is_none() {
            statement(&mut lexer, default, &mut list)?;
        }
    }
    lexer.accept(&[";"]);
    if lexer.peek().is_some() { Err(lexer.unexpected("the end of the file")) } else { Ok(list) }
}

fn open_block(lexer: &mut Lexer) -> Result<(), Error> {
    if lexer.accept(&["{"]).is_none() {
        lexer.name("`{`")?;
        lexer.expect(&["{"])?;
    }
    Ok(())
}

/// A node, a setting, or a chain of edges.
fn statement<'a>(lexer: &mut Lexer<'a>, default: Option<Token<'a>>, list: &mut EdgeList) -> Result<(), Error> {
    let mut chain = vec![node(lexer)?];
    if lexer.accept(&["="]).is_some() {
        return value(lexer).map(drop);
    }
    while lexer.accept(&["->"]).is_some() {
        chain.push(node(lexer)?);
    }
    let label = attributes(lexer)?.or(default);
    for ends in chain.windows(2) {
        let token = label.ok_or_else(|| {
            lexer.error(ends[0].offset, "this edge has no label: add [label=0] for its losing coordinate")
        })?;
        list.edges.push((ends[0].value(), edge_list::label(lexer, token)?, ends[1].value()));
        list.offsets.push(ends[0].offset);
    }
    Ok(())
}

/// A node's name; its port is skipped.
fn node<'a>(lexer: &mut Lexer<'a>) -> Result<Token<'a>, Error> {
    let name = lexer.name("a vertex")?;
    while lexer.accept(&[":"]).is_some() {
        lexer.name("a port")?;
    }
    Ok(name)
}

/// Skips lists of attributes, and returns the last `label` among them.
fn attributes<'a>(lexer: &mut Lexer<'a>) -> Result<Option<Token<'a>>, Error> {
    let mut label = None;
    while lexer.accept(&["["]).is_some() {
        while lexer.accept(&["]"]).is_none() {
            let key = lexer.name("an attribute or `]`")?;
            lexer.expect(&["="])?;
            let value = value(lexer)?;
            label = if key.value() == "label" { Some(value) } else { label };
            lexer.accept(&[",", ";"]);
        }
    }
    Ok(label)
}

/// A word, a string, or an HTML string `<...>`, of which the first token inside is returned.
fn value<'a>(lexer: &mut Lexer<'a>) -> Result<Token<'a>, Error> {
    let Some(opening) = lexer.accept(&["<"]) else { return lexer.name("a value") };
    let (inner, mut depth) = (lexer.clone(), 1_usize);
    while depth > 0 {
        let token = lexer.next().ok_or_else(|| lexer.error(opening.offset, "this `<` is never closed"))?;
        depth = depth + usize::from(token.text == "<") - usize::from(token.text == ">");
    }
    let alone = inner.clone().nth(1).is_some_and(|token| token.text == ">");
    Ok(inner.peek().filter(|_| alone).unwrap_or(opening))
}
