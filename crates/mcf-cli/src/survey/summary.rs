//! The table of counts at the end of a survey.

use std::collections::BTreeMap;

use super::record::Record;

/// For each status, kind and method: how many systems are non-degenerating, degenerating, and not tested.
#[derive(Default)]
pub struct Summary(BTreeMap<String, [usize; 3]>);

impl Summary {
    pub fn add(&mut self, record: &Record) {
        let details = ["kind", "method"].into_iter().filter_map(|name| record.field(name).as_str());
        let timed_out = (record.field("timed_out") == true).then_some("time limit");
        let row: Vec<&str> = [record.status.as_str()].into_iter().chain(details).chain(timed_out).collect();
        let column = record.field("criterion")["non_degenerating"].as_bool().map_or(2, |holds| usize::from(!holds));
        self.0.entry(row.join(", ")).or_default()[column] += 1;
    }

    /// As a Markdown table.
    pub fn table(&self) -> Vec<String> {
        let row = |name: &str, [holds, fails, untested]: [usize; 3]| {
            format!("| {name:30} | {:7} | {holds:16} | {fails:12} | {untested:10} |", holds + fails + untested)
        };
        let total = self.0.values().fold([0; 3], |sum, counts| [0, 1, 2].map(|column| sum[column] + counts[column]));
        let head = [
            format!("| {:30} | systems | non-degenerating | degenerating | not tested |", "density"),
            format!("|{:-<32}|--------:|-----------------:|-------------:|-----------:|", ""),
        ];
        head.into_iter()
            .chain(self.0.iter().map(|(name, counts)| row(name, *counts)))
            .chain([row("all", total)])
            .collect()
    }
}
