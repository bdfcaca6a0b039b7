//! The catalogue of algorithms, and readers for definitions: RON, bare lists of edges, and Graphviz DOT.
//!
//! ```
//! let selmer = mcf_catalogue::get("Selmer")?.build(Some(4))?;
//! assert_eq!(selmer.given_graph().unwrap().unfolded_size(), 60.into());
//!
//! let broken: mcf_catalogue::Definition = "[(0, 0, 0),\n (0, 0, 0)]".parse()?;
//! assert_eq!(broken.build(None).unwrap_err().line(), Some(2)); // label 0 is repeated
//! # Ok::<(), mcf_catalogue::Error>(())
//! ```

mod build;
mod definition;
mod dot;
mod edge_list;
mod encoding;
mod entries;
mod error;
mod export;
mod family;
mod generators;
mod labels;
mod lexer;
mod map_text;
mod matrix_list;
mod numbering;
mod ron_form;
mod ron_text;

pub use definition::{Definition, Reading};
pub use edge_list::EdgeOrder;
pub use encoding::{decode, read_text};
pub use entries::{get, names};
pub use error::Error;
pub use export::to_ron;
pub use family::Family;
pub use map_text::is_map;
