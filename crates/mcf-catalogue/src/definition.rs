//! A definition as it was written, before a dimension is chosen.

use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use mcf_core::{Algorithm, Cone, Matrix};

use crate::build::Source;
use crate::edge_list::{self, EdgeList};
use crate::lexer::Lexer;
use crate::ron_form::{self, Form, Header};
use crate::{Error, dot, encoding};

/// An algorithm as it is written: in RON, as a bare list of edges, or in Graphviz DOT.
///
/// ```
/// let brun: mcf_catalogue::Definition = r#"Piecewise(sorted: true, branches: [(then: ["x0 -= x1"])])"#.parse()?;
/// assert_eq!(brun.build(Some(3))?.coordinates(), 4);
/// # Ok::<(), mcf_catalogue::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Definition {
    header: Header,
    body: Body,
    text: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Ron(Box<Form>),
    Edges(EdgeList),
}

/// The form is told from the text, not from a file's name.
impl FromStr for Definition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Definition, Error> {
        let lexer = Lexer::new(text);
        let listed =
            |list: EdgeList| Definition { header: Header::default(), body: Body::Edges(list), text: text.to_owned() };
        match lexer.peek().map(|token| token.text.to_ascii_lowercase()).as_deref() {
            Some("[" | "(") => edge_list::read(text).map(listed),
            Some("digraph" | "strict" | "graph") => dot::read(text).map(listed),
            Some("winlose" | "matrices" | "piecewise") => {
                let (form, text) = ron_form::read(text)?;
                Ok(Definition { header: form.header(), body: Body::Ron(Box::new(form)), text })
            }
            _ => Err(lexer.unexpected("WinLose(...), Matrices(...), Piecewise(...), a list of edges or a DOT digraph")),
        }
    }
}

impl Definition {
    /// Reads a file, in any encoding that [`read_text`](crate::read_text) takes.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Definition, Error> {
        encoding::read_text(path)?.parse()
    }

    /// Reads the contents of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Definition, Error> {
        encoding::decode(bytes)?.parse()
    }

    /// The name that it gives itself.
    pub fn name(&self) -> Option<&str> {
        self.header.name.as_deref()
    }

    /// What the algorithm does, in a sentence.
    pub fn summary(&self) -> Option<&str> {
        self.header.summary.as_deref()
    }

    /// Its sources.
    pub fn references(&self) -> &[String] {
        &self.header.references
    }

    /// The dimensions d that it states.
    pub fn dimensions(&self) -> Option<RangeInclusive<usize>> {
        let fixed = self.header.coordinates.map(|n| (n.saturating_sub(1), n.saturating_sub(1)));
        fixed.or(self.header.dimensions).map(|(least, most)| least..=most)
    }

    /// The algorithm in dimension `dim`, which has `dim + 1` coordinates. `None` takes the least dimension that the
    /// definition states.
    ///
    /// # Errors
    /// If the definition is not valid, or does not exist in that dimension.
    pub fn build(&self, dim: Option<usize>) -> Result<Algorithm, Error> {
        let stated = self.dimensions();
        let algorithm = match (dim, &stated) {
            (Some(dim), Some(range)) if !range.contains(&dim) => return Err(wrong_dimension(dim, range)),
            _ => {
                let coordinates =
                    self.header.coordinates.or(dim.or(stated.map(|range| *range.start())).map(|d| d.saturating_add(1)));
                Source { text: &self.text, coordinates }.build(&self.body)?
            }
        };
        let found = algorithm.coordinates() - 1;
        match dim.or(self.header.coordinates.map(|n| n.saturating_sub(1))) {
            Some(dim) if dim != found => Err(wrong_dimension(dim, &(found..=found))),
            _ => Ok(algorithm),
        }
    }

    /// The cones, on this many coordinates, whose union is said to hold the natural extension's domain at the first
    /// vertex. `mcf-dual` can decide that.
    ///
    /// # Errors
    /// If one of their matrices, whose columns are the rays, is not square or is singular.
    pub fn enclosure(&self, coordinates: usize) -> Result<Vec<Cone>, Error> {
        let source = Source { text: &self.text, coordinates: None };
        let cone = |(index, rows): (usize, &ron_form::Rows)| {
            let cone = Matrix::try_from(rows.clone()).ok().and_then(|matrix| Cone::from_rays(matrix.columns()));
            cone.ok_or_else(|| source.item_error("enclosure", index, "the matrix is not square, or is singular"))
        };
        self.header.enclosure.iter().enumerate().filter(|(_, rows)| rows.len() == coordinates).map(cone).collect()
    }
}

fn wrong_dimension(dim: usize, range: &RangeInclusive<usize>) -> Error {
    let (least, most) = (range.start(), range.end());
    let known = if least == most { format!("d = {least} only") } else { format!("d = {least} to {most}") };
    Error::new(format!("the algorithm is defined for {known}, not for d = {dim} (there are d + 1 coordinates)"))
}
