//! What mcfrac finds for each catalogue entry: its report in each dimension.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use mcfrac::{Algorithm, Answer, Limits, Orbits, PictureFormat, Report, Status, Subject};

/// The results in one dimension.
pub struct Case {
    pub d: usize,
    pub report: Answer<Report>,
    /// The largest gap between a rational density of finite mass and a histogram, in errors.
    pub gap: Option<f64>,
}

pub struct Entry {
    pub name: &'static str,
    /// The dimension in which it is described and drawn.
    pub drawn: usize,
    pub cases: Vec<Case>,
    /// Certificates and pictures, by file name.
    pub files: Vec<(String, String)>,
}

/// The largest dimension that is committed.
fn most(name: &str) -> usize {
    match name {
        "brun" => 6,
        "selmer" | "triangle" | "triangle-fast" | "modified-triangle" | "rauzy" => 5,
        "jacobi-perron" => 3,
        _ => 2,
    }
}

pub fn verifies(certificate: &str) -> bool {
    mcfrac::verify(certificate, &Limits::new()).is_ok_and(|found| found.is_verified())
}

pub fn compute(name: &'static str, stated: RangeInclusive<usize>) -> Result<Entry> {
    let mut entry = Entry { name, drawn: 2.min(*stated.end()), cases: Vec::new(), files: Vec::new() };
    for d in *stated.start()..=most(name).min(*stated.end()) {
        let algorithm = Algorithm::named(name, Some(d))?;
        let subjects: &[Subject] = match (d == entry.drawn, algorithm.has_enclosure()) {
            (true, _) => &[Subject::Graph, Subject::Domain, Subject::Density],
            (false, true) => &[Subject::Domain],
            (false, false) => &[],
        };
        let report = algorithm.report(subjects)?;
        let enclosure = report.enclosure.as_ref().and_then(|domain| domain.certificate());
        let obstruction = report.density.obstruction().and_then(mcfrac::Obstruction::certificate);
        for (claim, certificate) in
            [("", report.density.certificate()), ("-enclosure", enclosure), ("-obstruction", obstruction)]
        {
            let file = format!("d{d}{claim}.json");
            let Some(text) = certificate.map(mcfrac::Certificate::to_json) else { continue };
            ensure!(verifies(&text), "{file} does not verify");
            entry.files.push((file, text));
        }
        for picture in &report.pictures {
            let file = format!("{:?}-d{d}.svg", picture.subject()).to_lowercase();
            entry.files.push((file, String::from_utf8(picture.encode(PictureFormat::Svg)?)?));
        }
        let (density, mut gap) = (report.density.to_json(), None);
        if density["finite_mass"] == true && density["kind"] == "rational" {
            let histogram = algorithm.histogram(
                &Orbits::new().steps(2_000_000),
                Some(*[16, 6, 3].get(d - 1).unwrap_or(&2)),
                true,
            )?;
            ensure!(histogram.status() == Status::Answered, "the histogram for d = {d} is not that of the density");
            gap = histogram.largest_deviation;
        }
        entry.cases.push(Case { d, report, gap });
    }
    Ok(entry)
}
