//! `mcf survey`: many systems in one run, resumable and in shards.

mod population;
mod record;
mod store;
mod summary;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::{ArgGroup, Args};
use mcf_catalogue::Family;
use mcf_core::Limits;
use population::Population;
use record::{FORMAT, Record};
use serde_json::json;
use store::Store;
use summary::Summary;

use crate::arguments::{self, Threads};
use crate::commands::density::MethodFlag;
use crate::exit::{Answer, Failure, Status};
use crate::{output, progress};

#[derive(Args)]
#[command(group = ArgGroup::new("population").required(true).args(["folder", "vertices", "merge"]))]
pub struct Arguments {
    /// A folder of definitions (*.ron, *.dot, *.gv, *.txt)
    folder: Option<PathBuf>,
    /// Survey all strongly connected win-lose graphs with this many vertices, up to isomorphism
    #[arg(long, value_name = "N", requires = "labels")]
    vertices: Option<usize>,
    /// Their number of labels
    #[arg(long, value_name = "N", requires = "vertices")]
    labels: Option<usize>,
    /// Their number of edges out of each vertex
    #[arg(long, value_name = "N", default_value_t = 2)]
    edges: usize,
    /// Join these survey files and summarise them, with no search
    #[arg(long, value_name = "FILE", num_args = 1..)]
    merge: Vec<PathBuf>,
    /// The file of JSON lines. A run goes on from what is already there
    #[arg(long, value_name = "FILE", required_unless_present = "merge")]
    out: Option<PathBuf>,
    /// Take only the I-th of every N systems, for I from 1 to N
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: (usize, usize),
    /// The dimension, for files that allow several
    #[arg(long, value_name = "D")]
    dim: Option<usize>,
    #[command(flatten)]
    method: MethodFlag,
    /// The time limit for each system
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = arguments::seconds)]
    timeout: Duration,
    #[command(flatten)]
    threads: Threads,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|(index, count)| (1..=*count).contains(index)).ok_or("expected I/N with I from 1 to N, such as 2/8")
}

pub fn run(arguments: &Arguments) -> Answer {
    let Some(out) = arguments.out.as_deref().filter(|_| arguments.merge.is_empty()) else {
        return merge(&arguments.merge, arguments.out.as_deref());
    };
    arguments.threads.start()?;
    let (population, what) = match (&arguments.folder, arguments.vertices.zip(arguments.labels)) {
        (Some(folder), _) => {
            let dim = arguments.dim.map(|dim| format!(", d = {dim}")).unwrap_or_default();
            (Population::of_folder(folder, arguments.dim, out)?, format!("folder{dim}"))
        }
        (None, sizes) => {
            let (vertices, labels) = sizes.unwrap_or_default();
            let family = Family::new(vertices, labels, arguments.edges, &Limits::new()).map_err(Failure::bad_input)?;
            (Population::Family(family), format!("vertices {vertices}, labels {labels}, edges {}", arguments.edges))
        }
    };
    let survey = format!("{what}; method {}", arguments.method.get());
    let (mut summary, mut done) = (Summary::default(), HashSet::new());
    let store = Store::open(out, |record| {
        if record.survey != survey
            || record.total != population.len()
            || record.index >= record.total
            || record.system != population.name(record.index)
        {
            return Err(format!(
                "the line belongs to another survey ({} systems; {}); choose another --out",
                record.total, record.survey
            ));
        }
        if done.insert(record.index) {
            summary.add(&record);
        }
        Ok(())
    })?;
    let waiting: Vec<usize> = (arguments.shard.0 - 1..population.len())
        .step_by(arguments.shard.1)
        .filter(|index| !done.contains(index))
        .collect();
    let classify = |index: usize| {
        let mut value = json!({"format": FORMAT, "survey": survey, "index": index, "total": population.len(), "system": population.name(index)});
        crate::json::extend(
            &mut value,
            record::classify(population.algorithm(index), arguments.method.get(), arguments.timeout),
        );
        serde_json::from_value(value).expect("a classification has a status")
    };
    output::lines(work_through(&waiting, classify, store, summary)?.table())?;
    Ok(Status::Answered)
}

/// The lines that are written, and those that wait for an earlier one.
struct Writer {
    store: Store,
    summary: Summary,
    written: usize,
    finished: BTreeMap<usize, Record>,
    failure: Option<Failure>,
}

/// Classifies on all threads, and writes in order, so that the file does not depend on their number.
fn work_through(
    waiting: &[usize],
    classify: impl Fn(usize) -> Record + Sync,
    store: Store,
    summary: Summary,
) -> Result<Summary, Failure> {
    let (next, count) = (AtomicUsize::new(0), Limits::new());
    progress::watch(&count, Some(waiting.len() as u64));
    let writer = Mutex::new(Writer { store, summary, written: 0, finished: BTreeMap::new(), failure: None });
    rayon::broadcast(|_| {
        while count.advance(1).is_ok() {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(record) = waiting.get(position).map(|&index| classify(index)) else { break };
            let writer = &mut *writer.lock().unwrap_or_else(PoisonError::into_inner);
            writer.finished.insert(position, record);
            while let Some(record) = writer.finished.remove(&writer.written) {
                if let Err(failure) = writer.store.append(&record.line()) {
                    writer.failure = Some(failure);
                    return count.cancel();
                }
                writer.summary.add(&record);
                writer.written += 1;
            }
        }
    });
    let writer = writer.into_inner().unwrap_or_else(PoisonError::into_inner);
    writer.failure.map_or(Ok(writer.summary), Err)
}

/// Lines that are already in `out` are kept. Where two files have one system, an answer wins over a time limit.
fn merge(files: &[PathBuf], out: Option<&Path>) -> Answer {
    let mut records: BTreeMap<usize, Record> = BTreeMap::new();
    for path in files.iter().map(PathBuf::as_path).chain(out.filter(|out| out.is_file())) {
        store::read(path, |record| {
            let foreign = records
                .values()
                .next()
                .is_some_and(|first| (&first.survey, first.total) != (&record.survey, record.total));
            let known = records.get(&record.index);
            if foreign || known.is_some_and(|known| known.system != record.system) {
                return Err(format!(
                    "the line belongs to another survey ({} systems; {})",
                    record.total, record.survey
                ));
            }
            if known.is_none_or(|known| known.field("timed_out") == true) {
                records.insert(record.index, record);
            }
            Ok(())
        })?;
    }
    out.iter().try_for_each(|out| {
        output::write_file(out, records.values().map(Record::line).collect::<String>().as_bytes())
    })?;
    let mut summary = Summary::default();
    records.values().for_each(|record| summary.add(record));
    output::lines(summary.table())?;
    match records.values().next().map(|first| first.total).filter(|&total| records.len() < total) {
        Some(total) => Err(Failure::undecided(format!(
            "{} of the survey's {total} systems are in none of the files",
            total - records.len()
        ))),
        None => Ok(Status::Answered),
    }
}
