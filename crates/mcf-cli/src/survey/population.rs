//! The systems of a survey, in a fixed order.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use mcf_catalogue::{Definition, Family};
use mcf_core::Algorithm;

use crate::exit::Failure;

/// The endings of the files that a folder survey reads.
const ENDINGS: [&str; 4] = ["ron", "dot", "gv", "txt"];

pub enum Population {
    /// The files, and the dimension for those that state none.
    Folder(Vec<PathBuf>, Option<usize>),
    Family(Family),
}

impl Population {
    pub fn of_folder(folder: &Path, dim: Option<usize>, out: &Path) -> Result<Population, Failure> {
        let entries =
            folder.read_dir().and_then(|entries| entries.map_ok(|entry| entry.path()).collect::<Result<Vec<_>, _>>());
        let mut files = entries
            .map_err(|error| Failure::bad_input(format!("cannot read the folder {}: {error}", folder.display())))?;
        let is_definition = |path: &PathBuf| {
            path.extension().is_some_and(|ending| ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
        };
        files.retain(|path| path.is_file() && is_definition(path) && !crate::output::same_file(path, out));
        files.sort();
        if files.is_empty() {
            return Err(Failure::bad_input(format!(
                "{} holds no file that ends in .{}",
                folder.display(),
                ENDINGS.join(", .")
            )));
        }
        Ok(Population::Folder(files, dim))
    }

    pub fn len(&self) -> usize {
        match self {
            Population::Folder(files, _) => files.len(),
            Population::Family(family) => family.len(),
        }
    }

    /// A file's name, or a generated graph as a definition.
    pub fn name(&self, index: usize) -> String {
        match self {
            Population::Folder(files, _) => files[index].file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Population::Family(family) => family.get(index).map_or_else(String::new, |graph| {
                let edges = graph
                    .edges()
                    .iter()
                    .filter_map(|edge| Some(format!("({},{},{})", edge.source(), edge.label()?, edge.target())));
                format!("WinLose(coordinates: {}, edges: [{}])", graph.coordinates(), edges.format(","))
            }),
        }
    }

    pub fn algorithm(&self, index: usize) -> Result<Algorithm, String> {
        match self {
            Population::Folder(files, dim) => {
                let build = |definition: Definition| {
                    definition.build(*dim).or_else(|error| definition.build(None).map_err(|_| error))
                };
                Definition::from_file(&files[index]).and_then(build).map_err(|error| error.to_string())
            }
            Population::Family(family) => {
                family.get(index).map(Algorithm::from).ok_or_else(|| "no such graph".to_owned())
            }
        }
    }
}
