//! A list or a dict of matrices, as Python or Sage writes it. Each is a loop at the one vertex `0`.

use mcf_core::{Int, Matrix, Place, System};

use crate::Error;
use crate::lexer::{Kind, Lexer, Token};

/// Each matrix with its offset in the file.
#[derive(Clone, Debug)]
pub(crate) struct MatrixList(Vec<(Matrix, usize)>);

const OPENING: [&str; 2] = ["[", "("];

fn is_constructor(token: &Token) -> bool {
    let name = token.text.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    token.kind == Kind::Word && ["matrix", "array", "immutablematrix"].contains(&name.as_str())
}

/// Whether the text begins as a list of matrices does, and no list of edges.
pub(crate) fn is_one(text: &str) -> bool {
    let tokens: Vec<Token> = Lexer::new(text).take(80).collect();
    let opens = |position: usize| tokens.get(position).is_some_and(|token| OPENING.contains(&token.text));
    // After a vertex that is a tuple comes a label; after a row comes another row.
    let rows = || tokens.iter().position(|token| [")", "]"].contains(&token.text)).is_some_and(|end| opens(end + 2));
    tokens[0].text == "{"
        || (tokens.get(1).is_some_and(is_constructor) && opens(2))
        || (opens(1) && opens(2) && (tokens[2].text == "[" || rows()))
}

pub(crate) fn read(text: &str) -> Result<MatrixList, Error> {
    let mut lexer = Lexer::new(text);
    let opening = lexer.expect(&["[", "(", "{"])?;
    let mut matrices = Vec::new();
    while lexer.accept(&[closing(opening)]).is_none() {
        if opening.text == "{" {
            lexer.name("a key")?;
            lexer.expect(&[":"])?;
        }
        let offset = lexer.peek().map_or(0, |token| token.offset);
        let matrix = Matrix::try_from(rows(&mut lexer)?).map_err(|error| lexer.error(offset, error.to_string()))?;
        matrices.push((matrix, offset));
        lexer.accept(&[","]);
    }
    lexer.accept(&[",", ";"]);
    if lexer.peek().is_some() { Err(lexer.unexpected("the end of the file")) } else { Ok(MatrixList(matrices)) }
}

fn closing(opening: Token) -> &'static str {
    match opening.text {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}

fn integer(lexer: &mut Lexer) -> Result<Int, Error> {
    let negative = lexer.accept(&["−", "–", "-"]).is_some();
    let token = lexer.name("an integer")?;
    let value: Int =
        token.value().parse().map_err(|error: mcf_core::Error| lexer.error(token.offset, error.to_string()))?;
    Ok(if negative { -&value } else { value })
}

fn bracketed<T>(lexer: &mut Lexer, item: fn(&mut Lexer) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    let (opening, mut items) = (lexer.expect(&OPENING)?, Vec::new());
    while lexer.accept(&[closing(opening)]).is_none() {
        items.push(item(lexer)?);
        lexer.accept(&[","]);
    }
    Ok(items)
}

/// Rows in brackets, or `matrix(ring, sizes, rows or entries)`.
fn rows(lexer: &mut Lexer) -> Result<Vec<Vec<Int>>, Error> {
    let nested = |lexer: &mut Lexer| bracketed(lexer, |lexer| bracketed(lexer, integer));
    let Some(call) = lexer.peek().filter(is_constructor) else { return nested(lexer) };
    lexer.next();
    lexer.expect(&["("])?;
    let mut sizes: Vec<usize> = Vec::new();
    while lexer.peek().is_some_and(|token| token.kind == Kind::Word) {
        sizes.extend(lexer.name("a ring or a size")?.text.parse::<usize>().ok());
        lexer.expect(&[","])?;
    }
    let rows = if lexer.clone().nth(1).is_some_and(|token| OPENING.contains(&token.text)) {
        nested(lexer)?
    } else {
        let entries = bracketed(lexer, integer)?;
        entries.chunks(entries.len().isqrt().max(1)).map(<[Int]>::to_vec).collect()
    };
    if sizes.iter().any(|&size| size != rows.len()) {
        return Err(lexer.error(call.offset, "the matrix is not square, or not of the size that it states"));
    }
    lexer.accept(&[","]);
    lexer.expect(&[")"])?;
    Ok(rows)
}

impl MatrixList {
    pub(crate) fn system(&self, text: &str) -> Result<System, Error> {
        System::from_matrices(self.0.iter().map(|(matrix, _)| (0, matrix.clone(), 0))).map_err(|error| {
            let offset = if let Some(Place::Edge(edge)) = error.place() { self.0[edge].1 } else { 0 };
            Error::at(text, offset, error.to_string())
        })
    }
}
