//! Many systems in one run, which can be resumed and shared out in shards.
//!
//! ```
//! use mcfrac::survey::{Survey, Systems};
//!
//! let survey = Survey::new(Systems::Family { vertices: 2, labels: 3, edges: 2 });
//! let mut lines = 0;
//! let summary = survey.stream(|_| Ok(lines += 1))?;
//! assert_eq!((lines, summary.len()), (10, 10));
//! # Ok::<(), mcfrac::Error>(())
//! ```

mod merge;
mod population;
mod record;
mod store;
mod summary;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub use merge::{merge, merge_into};
use population::Population;
use record::Record;
use store::Store;
pub use summary::Summary;

use crate::wording::counted;
use crate::{Answer, EdgeOrder, Error, Limits, Method};

/// What is surveyed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Systems {
    /// The files of a folder that end in `.ron`, `.dot`, `.gv` or `.txt`.
    Folder(PathBuf),
    /// All strongly connected win-lose graphs of a size, up to isomorphism.
    Family {
        /// The number of vertices.
        vertices: usize,
        /// The number of labels.
        labels: usize,
        /// The number of edges out of each vertex.
        edges: usize,
    },
}

/// A survey: for each system, the search for its density and Fougeron's criterion, as one line of JSON.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The systems.
    pub systems: Systems,
    /// The dimension of a folder's systems; `None` takes the least that each states.
    pub dim: Option<usize>,
    /// How a folder's bare lists are read.
    pub edge_order: Option<EdgeOrder>,
    /// `(i, n)` takes the i-th of every n systems, for i from 1 to n.
    pub shard: (usize, usize),
    /// How to search.
    pub method: Method,
    /// Whether each line also has the verdict of [`Algorithm::obstruction`](crate::Algorithm::obstruction).
    pub obstruction: bool,
    /// The time limit for each system.
    pub timeout: Duration,
    /// The limits of the whole run. Their progress counts systems.
    pub limits: Limits,
}

impl Survey {
    /// All of `systems`, by any method, with 10 seconds for each.
    pub fn new(systems: Systems) -> Survey {
        Survey {
            systems,
            dim: None,
            edge_order: None,
            shard: (1, 1),
            method: Method::Auto,
            obstruction: false,
            timeout: Duration::from_secs(10),
            limits: Limits::new(),
        }
    }

    /// Adds the lines that `out` lacks. It also does again each system whose file has changed, each that reached a
    /// shorter time limit, and each whose line lacks a verdict that is asked for.
    ///
    /// # Errors
    /// If `out` holds anything but this survey, or another run is writing it.
    pub fn run(&self, out: &Path) -> Result<Answer<Summary>, Error> {
        let population = Population::new(self, Some(out))?;
        let mut store = Store::open(out, |record| population.admit(record))?;
        let (mut waiting, mut changed) = (Vec::new(), 0);
        for index in self.share(&population)? {
            let known = store.record(index);
            let stale = known.is_some_and(|known| known.digest != population.digest(index));
            changed += usize::from(stale && known.is_some_and(|known| known.digest.is_some()));
            if stale || known.is_none_or(|known| known.gains_from(self)) {
                waiting.push(index);
            }
        }
        let mut warnings = Vec::from_iter((changed > 0).then(|| {
            format!("{} changed since the last run, and done again", counted(changed, "file was", "files were"))
        }));
        let worked = self.work_through(&population, &waiting, |record, line| {
            // A line with no digest may well be current, so a time limit does not replace its answer.
            if record.timed_out
                && store.record(record.index).is_some_and(|known| known.digest.is_none() && !known.timed_out)
            {
                warnings.push(format!(
                    "{:?} reached the time limit: its earlier line is kept, though the file may have changed since",
                    record.system
                ));
                return Ok(());
            }
            // Nor does a shorter limit, where the line is only done again for the verdict.
            if store
                .record(record.index)
                .is_some_and(|known| known.digest == record.digest && known.worth() > record.worth())
            {
                return Ok(());
            }
            store.append(record, line)
        });
        let summary = store.close();
        worked?;
        Ok(Answer { finding: summary?, title: String::new(), warnings })
    }

    /// Hands each line to `sink`, in order. Nothing is resumed.
    pub fn stream(&self, mut sink: impl FnMut(&str) -> Result<(), Error> + Send) -> Result<Answer<Summary>, Error> {
        let (population, mut summary) = (Population::new(self, None)?, Summary::default());
        self.work_through(&population, &self.share(&population)?.collect::<Vec<_>>(), |record, line| {
            summary.add(&record);
            sink(line)
        })?;
        Ok(Answer { finding: summary, title: String::new(), warnings: Vec::new() })
    }

    fn share(&self, population: &Population) -> Result<impl Iterator<Item = usize> + use<>, Error> {
        let (first, every) = self.shard;
        if !(1..=every).contains(&first) {
            return Err(Error::bad_input("a shard is (i, n), with i from 1 to n"));
        }
        Ok((first - 1..population.len()).step_by(every))
    }

    /// Classifies on all threads, and writes in order, so that the lines do not depend on their number.
    fn work_through(
        &self,
        population: &Population,
        waiting: &[usize],
        write: impl FnMut(Record, &str) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let next = AtomicUsize::new(0);
        let writer = Mutex::new(Writer { write, written: 0, finished: BTreeMap::new(), failure: None });
        let work = || loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(&index) = waiting.get(position) else { break };
            let line = population.classify(index);
            let mut writer = writer.lock().unwrap_or_else(PoisonError::into_inner);
            // A search that the whole run's limits cut short has not had its time.
            match self.limits.advance(1) {
                Ok(()) => writer.take(position, line),
                Err(why) => writer.failure = writer.failure.take().or(Some(why.into())),
            }
            if writer.failure.is_some() {
                break;
            }
        };
        // Each system has a pool of its own, so that its clock never runs while its thread works on another.
        std::thread::scope(|scope| {
            for _ in 0..rayon::current_num_threads().min(waiting.len()) {
                scope.spawn(|| match rayon::ThreadPoolBuilder::new().num_threads(1).build() {
                    Ok(pool) => pool.install(work),
                    Err(_) => work(),
                });
            }
        });
        writer.into_inner().unwrap_or_else(PoisonError::into_inner).failure.map_or(Ok(()), Err)
    }
}

/// The lines that are written, and those that wait for an earlier one.
struct Writer<W> {
    write: W,
    written: usize,
    finished: BTreeMap<usize, (Record, String)>,
    failure: Option<Error>,
}

impl<W: FnMut(Record, &str) -> Result<(), Error>> Writer<W> {
    fn take(&mut self, position: usize, line: (Record, String)) {
        self.finished.insert(position, line);
        while self.failure.is_none()
            && let Some((record, line)) = self.finished.remove(&self.written)
        {
            self.failure = (self.write)(record, &line).err();
            self.written += 1;
        }
    }
}
