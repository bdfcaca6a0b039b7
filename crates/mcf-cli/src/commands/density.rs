//! `mcf density`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use itertools::Itertools;
use mcf_core::{Density, Limits};
use mcf_dual::{Method, Outcome, Report, Solution};
use mcf_exact::vector::display;
use mcf_render::Notation;
use serde_json::{Value, json};

use crate::arguments::Effort;
use crate::exit::{Answer, Failure, Status};
use crate::input::{Input, Source};
use crate::output::{self, counted};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    method: MethodFlag,
    /// The language of the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Write the certificate to this file
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write the result, with all its terms, to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also give the witness: the matrices Ω and the dual labels, or the rays of the domain
    #[arg(long)]
    matrices: bool,
    #[command(flatten)]
    effort: Effort,
}

#[derive(Args)]
pub struct MethodFlag {
    /// How to search
    #[arg(long, value_enum, default_value = "auto")]
    method: MethodName,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// The simplest of the others that answers
    Auto,
    /// Dual labellings, exhaustively
    Labelling,
    /// Decision trees over the return paths, exhaustively
    FirstReturn,
    /// Copies of the vertices, from a triangulated domain
    Extension,
    /// The natural extension's domain: convex, flat, or through a cover
    Domain,
}

impl MethodFlag {
    pub fn get(&self) -> Method {
        match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Labelling => Method::Labelling,
            MethodName::FirstReturn => Method::FirstReturn,
            MethodName::Extension => Method::Extension,
            MethodName::Domain => Method::Domain,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Latex,
    Sympy,
    Json,
}

fn status(outcome: &Outcome) -> Status {
    match outcome {
        Outcome::Proved(_) => Status::Answered,
        Outcome::None(_) => Status::No,
        _ => Status::Undecided,
    }
}

/// The proved density, for a command that cannot go on without one.
pub fn required(input: &Input, method: Method, limits: &Limits) -> Result<Box<Solution>, Failure> {
    match mcf_dual::solve(&input.algorithm, method, limits) {
        Outcome::Proved(solution) => Ok(solution),
        other => Err(Failure {
            status: status(&other),
            message: format!("no density was proved: {}", other.report().map_or("", Report::reason)),
        }),
    }
}

pub fn run(arguments: &Arguments) -> Answer {
    if arguments.format == Format::Json {
        crate::progress::prepare_json(json!({"tried": []}));
    }
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    let (out, certificate) = (arguments.out.as_deref(), arguments.certificate.as_deref());
    [out, certificate].into_iter().try_for_each(|target| input.protect(target))?;
    if out.zip(certificate).is_some_and(|(a, b)| output::same_file(a, b)) {
        return Err(Failure::bad_input("--out and --certificate name the same file"));
    }
    let outcome = mcf_dual::solve(&input.algorithm, arguments.method.get(), &limits);
    let Some(solution) = outcome.solution() else {
        let explanation = || explain(&input, &outcome, arguments.method.get());
        match arguments.format {
            Format::Json => output::json(&crate::json::outcome(&outcome))?,
            Format::Text => output::lines(explanation())?,
            Format::Latex | Format::Sympy => output::remark(explanation().join("\n")),
        }
        return Ok(status(&outcome));
    };
    if let Some(path) = certificate {
        output::write_file(path, solution.certificate().to_json().as_bytes())?;
    }
    let text = match arguments.format {
        Format::Text => text(&input, solution, arguments.matrices, out.is_some()),
        Format::Latex => mcf_render::formula(solution.density(), Notation::Latex),
        Format::Sympy => mcf_render::formula(solution.density(), Notation::Sympy),
        Format::Json => {
            let mut value = crate::json::outcome(&outcome);
            crate::json::extend(&mut value, crate::json::density(solution.density()));
            crate::json::extend(&mut value, if arguments.matrices { witness_json(solution) } else { Value::Null });
            format!("{value}\n")
        }
    };
    output::deliver(&text, out)?;
    if out.is_some() {
        output::print(&self::text(&input, solution, false, false))?;
    }
    Ok(Status::Answered)
}

/// The formula, whole or as a summary, and the mass.
pub fn statement(density: &Density, whole: bool) -> String {
    let (formula, cut) =
        if whole { (mcf_render::formula(density, Notation::Text), false) } else { mcf_render::summary(density) };
    let hint = if cut { "This is a summary; `mcf density --out FILE` writes every term.\n" } else { "" };
    let mass = match density.has_finite_mass() {
        Some(true) => "The mass is finite.\n",
        Some(false) => "The mass is infinite.\n",
        None => "",
    };
    format!("{formula}\n{hint}{mass}")
}

fn text(input: &Input, solution: &Solution, matrices: bool, whole: bool) -> String {
    let (density, dual) = (solution.density(), solution.dual());
    let copies = dual.iter().map(|copy| copy.vertex).counts().into_values().max().unwrap_or(1);
    let extension =
        if solution.method() == Method::Extension { format!(", a {copies}-extension") } else { String::new() };
    let folded = if density.system().is_folded() { " of the folded graph" } else { "" };
    let mut text =
        format!("{}: proved ({}; method: {}{extension}{folded})\n\n", input.title, density.kind(), solution.method());
    text += &statement(density, whole);
    text.extend(input.incomplete(density.system()).map(|warning| warning + "\n"));
    let components = density.system().closed_components().len();
    if components > 1 {
        text += &format!("Each of the {components} closed components may be scaled by a constant of its own.\n");
    }
    if dual.iter().any(|copy| copy.omega.determinant().is_zero()) {
        text += "Ω is singular: the density is invariant, but Ω's cone is not a domain of the natural extension.\n";
    } else if !dual.is_empty() {
        text += "Ω has full rank: its cones are the domain of the natural extension.\n";
    }
    text.extend(matrices.then(|| witness(solution)).into_iter().flatten().map(|line| line + "\n"));
    text
}

fn witness(solution: &Solution) -> Vec<String> {
    let (system, dual) = (solution.density().system(), solution.dual());
    let name = |copy: usize| format!("copy {copy} at {:?}", system.name(dual[copy].vertex));
    let mut lines = Vec::new();
    for (index, copy) in dual.iter().enumerate() {
        lines.push(format!("\n{}: Ω = {}", name(index), copy.omega));
        lines.extend(copy.arrivals.iter().map(|arrival| {
            let word = arrival
                .word
                .as_ref()
                .map(|word| format!(", columns reordered by [{}]", word.iter().join(" ")))
                .unwrap_or_default();
            let (path, labels) = (arrival.path.iter().join(" "), arrival.labels.iter().join(" "));
            format!("  from {} by edges ({path}): dual labels ({labels}){word}", name(arrival.from))
        }));
    }
    for (vertex, rays) in solution.domain() {
        lines.push(format!("\ndomain at {:?}, {}:", system.name(vertex), counted(rays.len(), "ray", "rays")));
        lines.extend(rays.iter().map(|ray| format!("  {}", display(ray))));
    }
    lines
}

fn witness_json(solution: &Solution) -> Value {
    let system = solution.density().system();
    let copy = |copy: &mcf_dual::DualVertex| {
        let arrival = |arrival: &mcf_dual::Arrival| json!({"from": arrival.from, "path": arrival.path, "labels": arrival.labels, "word": arrival.word});
        let arrivals: Value = copy.arrivals.iter().map(arrival).collect();
        json!({"vertex": system.name(copy.vertex), "omega": copy.omega, "full_rank": !copy.omega.determinant().is_zero(), "arrivals": arrivals})
    };
    let domain: Value = solution
        .domain()
        .into_iter()
        .map(|(vertex, rays)| json!({"vertex": system.name(vertex), "rays": rays}))
        .collect();
    json!({"dual": solution.dual().iter().map(copy).collect::<Value>(), "domain": domain})
}

/// What was tried, what was learnt, and what to do next.
fn explain(input: &Input, outcome: &Outcome, method: Method) -> Vec<String> {
    let Some(report) = outcome.report() else { return Vec::new() };
    let mut lines = vec![format!("{}: {}", input.title, outcome.status()), format!("\n{}", report.reason())];
    lines.extend(report.findings().iter().map(|(method, finding)| format!("  {method}: {finding}")));
    if let Some((vertex, rays)) = report.hull() {
        lines.push(format!(
            "\nThe exact convex hull of the domain at vertex {vertex:?} has {}:",
            counted(rays.len(), "ray", "rays")
        ));
        lines.extend(
            rays.iter()
                .take(24)
                .map(|ray| format!("  {}", display(ray)))
                .chain((rays.len() > 24).then(|| "  ...".to_owned())),
        );
    }
    let next = [
        (report.timed_out(), "a longer --timeout"),
        (method != Method::Auto, "--method auto, which also tries the other methods"),
        (
            method == Method::Auto && !report.findings().is_empty(),
            "--method labelling or --method first-return, for an exhaustive search",
        ),
        (report.hull().is_some(), "mcf domain --depth N, for exact outer covers, and mcf plot domain"),
        (input.hole().is_some(), "a branch or an edge for the points where the map is not defined"),
        (method == Method::Auto && input.hole().is_none(), "mcf histogram and mcf lyapunov, for numerical estimates"),
    ];
    lines.push("\nWhat to try next:".to_owned());
    lines.extend(next.into_iter().filter(|step| step.0).map(|step| format!("  {}", step.1)));
    lines
}
