//! Measures mcf beside badic and slabbe in one run, and checks that the answers agree.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use serde_json::{Value, json};
use xtask::{brun_rule, plain_file, shuffled_edges, shuffled_file};

use crate::programs::{Mcf, output, root};

const SAGE_PARTS: &str =
    "modules polyhedra graphs combinat flint pari symbolics repl plot linbox groups maxima gap singular cddlib ntl";
/// The graphs that badic solves in its published figures. Brun's map for d = 3 follows them.
const GRAPHS: [(&str, usize); 5] = [("selmer", 2), ("selmer", 3), ("triangle", 5), ("brun", 2), ("rauzy", 3)];
/// Each with its class in slabbe.
const ORBITS: [(&str, usize, &str); 4] =
    [("brun", 2, "Brun"), ("brun", 3, "Brun"), ("cassaigne", 2, "Cassaigne"), ("jacobi-perron", 2, "JacobiPerron")];
const STEPS: f64 = 1e9;

fn set_up(venv: &Path) -> Result<()> {
    let pip = || Command::new(venv.join("bin/pip"));
    if pip().args(["show", "--quiet", "badic"]).output().is_ok_and(|shown| shown.status.success()) {
        return Ok(());
    }
    eprintln!("setting the peers up in {}, which takes some minutes", venv.display());
    output(Command::new("python3").args(["-m", "venv"]).arg(venv))?;
    output(pip().args(["install", "-U", "pip", "setuptools", "wheel", "cython"]))?;
    output(pip().arg("install").args(SAGE_PARTS.split(' ').map(|part| format!("passagemath-{part}"))))?;
    output(pip().args(["install", "--no-build-isolation", "--no-deps", "slabbe==0.8.0", "badic==0.1.3"])).map(drop)
}

/// The median time of the whole process.
fn seconds(mcf: &Mcf, arguments: &str, runs: usize) -> Result<f64> {
    let time = |_| {
        let start = Instant::now();
        mcf.text(arguments, &[0, 1]).map(|_| start.elapsed().as_secs_f64())
    };
    let times: Vec<f64> = (0..runs).map(time).try_collect()?;
    Ok(times.into_iter().sorted_by(f64::total_cmp).nth(runs / 2).unwrap_or_default())
}

fn points(d: usize) -> [Vec<u32>; 2] {
    [[2, 3, 5, 7, 11, 13][..=d].to_vec(), [41, 4, 17, 9, 1, 6][..=d].to_vec()]
}

fn number(value: &Value) -> Result<f64> {
    value.as_f64().context("a number is missing from an answer")
}

/// The two densities are proportional, over all vertices and points.
fn check_density(mcf: &Mcf, file: &str, d: usize, theirs: &Value) -> Result<()> {
    let mut ratios = Vec::new();
    for pair in theirs.as_array().context("badic gave no values")? {
        let vertex = pair[0].as_str().map(|vertex| format!("--vertex {vertex}")).unwrap_or_default();
        for (index, point) in points(d).iter().enumerate() {
            let ours = mcf.text(&format!("eval {file} {vertex} --at {}", point.iter().join(",")), &[0])?;
            let (above, below) = ours.trim().split_once('/').unwrap_or((ours.trim(), "1"));
            ratios.push(above.parse::<f64>()? / below.parse::<f64>()? / number(&pair[1][index])?);
        }
    }
    ensure!(
        ratios.len() > 1 && ratios.iter().all(|ratio| (ratio / ratios[0] - 1.0).abs() < 1e-9),
        "the densities of {file} differ: {ratios:?}"
    );
    Ok(())
}

pub fn run(venv: &Path) -> Result<()> {
    set_up(venv)?;
    let mcf = Mcf::build()?;
    let graphs = GRAPHS.map(|(name, d)| (format!("{name} graph, d = {d}"), d, Some(shuffled_edges(name, d))));
    let cases = graphs.into_iter().chain([("brun rule, d = 3".to_owned(), 3, None)]).collect_vec();
    let request = json!({
        "densities": cases.iter().map(|(_, d, edges)| json!({"edges": edges, "points": points(*d)})).collect::<Value>(),
        "exponents": ORBITS.map(|(_, d, class)| json!({"class": class, "coordinates": d + 1, "steps": 100_000_000})),
    });
    mcf.write("request.json", &request.to_string())?;
    let request = std::fs::File::open(mcf.scratch.path().join("request.json"))?;
    let answer = output(Command::new(venv.join("bin/python")).arg(root().join("benches/peers.py")).stdin(request))?;
    let answer: Value = serde_json::from_str(answer.lines().last().unwrap_or_default())?;

    println!("| density | badic | mcf | ratio |\n|---|--:|--:|--:|");
    let mut product = 1.0;
    for (index, (name, d, edges)) in cases.iter().enumerate() {
        mcf.write("case.ron", &edges.clone().map_or_else(|| brun_rule(*d), |edges| plain_file(d + 1, edges)))?;
        check_density(&mcf, "case.ron", *d, &answer["densities"][index]["values"])?;
        let (theirs, ours) = (number(&answer["densities"][index]["seconds"])?, seconds(&mcf, "density case.ron", 301)?);
        println!("| {name} | {theirs:.2} s | {:.2} ms | {:.0} |", ours * 1e3, theirs / ours);
        product *= theirs / ours;
    }
    println!("| geometric mean | | | {:.0} |", product.powf(1.0 / cases.len() as f64));
    exponents(&mcf, &answer["exponents"])?;
    threads(&mcf)
}

fn exponents(mcf: &Mcf, answers: &Value) -> Result<()> {
    let step = |system: &str| {
        Ok::<f64, anyhow::Error>(
            seconds(mcf, &format!("lyapunov {system} --threads 1 --steps {STEPS}"), 3)? / STEPS * 1e9,
        )
    };
    println!("\n| a step, on one core | slabbe | mcf | ratio | mcf, from a file |\n|---|--:|--:|--:|--:|");
    for (index, (name, d, _)) in ORBITS.into_iter().enumerate() {
        let ours = mcf.json(&format!("lyapunov {name} --dim {d}"), &[0])?;
        for k in 0..2 {
            let (ours, theirs) = (number(&ours["exponents"][k])?, number(&answers[index]["exponents"][k])?);
            ensure!((ours - theirs).abs() < 1.5e-3, "exponent {k} of {name} differs: {ours} and {theirs}");
        }
        // A user's file is the rule, or for a map that has them, its matrices.
        let file = match name {
            "brun" => brun_rule(d),
            "cassaigne" => mcf.text("show cassaigne --format ron", &[0])?,
            _ => r#"Piecewise(coordinates: 3, branches: [(then: ["x0 = x1 mod x0", "x1 = x2 mod x0", "x2 = x0"])])"#
                .to_owned(),
        };
        mcf.write("own.ron", &file)?;
        let (theirs, ours) = (number(&answers[index]["seconds"])? * 1e9, step(&format!("{name} --dim {d}"))?);
        println!(
            "| {name}, d = {d} | {theirs:.1} ns | {ours:.2} ns | {:.1} | {:.2} ns |",
            theirs / ours,
            step("own.ron")?
        );
    }
    mcf.write("graph.ron", &shuffled_file("selmer", 2))?;
    println!(
        "| selmer, d = 2, and its win-lose graph | | {:.2} ns | | {:.2} ns |",
        step("selmer")?,
        step("graph.ron")?
    );
    Ok(())
}

fn threads(mcf: &Mcf) -> Result<()> {
    println!("\n| command | one thread | two | ratio |\n|---|--:|--:|--:|");
    for (command, runs) in [
        ("lyapunov brun --dim 3 --steps 2e9", 5),
        ("labellings selmer --dim 5 --count", 1),
        ("density brun --dim 3 --method first-return", 5),
    ] {
        // A shared machine only ever slows a run down, so the two take turns and the best of each counts.
        let (mut one, mut two) = (f64::MAX, f64::MAX);
        for _ in 0..runs {
            one = one.min(seconds(mcf, &format!("{command} --threads 1"), 1)?);
            two = two.min(seconds(mcf, &format!("{command} --threads 2"), 1)?);
        }
        println!("| `mcf {command}` | {one:.2} s | {two:.2} s | {:.2} |", one / two);
    }
    Ok(())
}
