//! What the name of a system stands for: an entry of the catalogue, a file, or a map that is typed in its place.

use std::path::{Path, PathBuf};

use mcf_catalogue::Definition;

use crate::{Error, Status, printable};

/// A definition that has not been built, and where it is from.
pub(crate) struct Opened {
    pub(crate) definition: Definition,
    pub(crate) name: String,
    pub(crate) path: Option<PathBuf>,
    pub(crate) built_in: bool,
    /// What an error begins with.
    pub(crate) place: String,
}

impl Opened {
    pub(crate) fn new(system: &Path) -> Result<Opened, Error> {
        let name = system.to_string_lossy();
        if mcf_catalogue::is_map(&name) && !system.exists() {
            let definition = name.parse().map_err(Error::from).map_err(located("the map"))?;
            let short = name.split_whitespace().collect::<Vec<_>>().join(" ");
            let name = if short.chars().count() > 90 { format!("{short:.87}...") } else { short };
            return Ok(Opened { definition, name, path: None, built_in: false, place: "the map".to_owned() });
        }
        match (!name.contains(['/', '\\', '.'])).then(|| Opened::entry(&name)) {
            Some(Ok(entry)) => Ok(entry),
            Some(Err(unknown)) if !system.exists() => {
                Err(Error::bad_input(format!("there is no such file, and {unknown}")))
            }
            _ => Opened::file(system),
        }
    }

    pub(crate) fn entry(name: &str) -> Result<Opened, Error> {
        Ok(Opened {
            definition: mcf_catalogue::get(name)?,
            name: name.to_owned(),
            path: None,
            built_in: true,
            place: name.to_owned(),
        })
    }

    pub(crate) fn file(path: &Path) -> Result<Opened, Error> {
        let (name, place) =
            (path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned(), path.display().to_string());
        let definition = Definition::from_file(path).map_err(Error::from).map_err(located(&place))?;
        Ok(Opened { definition, name, path: Some(path.to_owned()), built_in: false, place })
    }
}

pub(crate) fn located(place: &str) -> impl Fn(Error) -> Error + use<> {
    let place = printable(place);
    move |error| match error.status() {
        Status::BadInput => Error::bad_input(format!("{place}: {error}")).with_advice(error.advice()),
        _ => error,
    }
}
