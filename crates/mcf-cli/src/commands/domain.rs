//! `mcf domain`.

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use mcf_core::{Cone, Int, VertexId};
use mcf_dual::{Enclosing, Hull};
use mcf_exact::vector::display;
use serde_json::{Value, json};

use crate::arguments::{Effort, TextOrJson};
use crate::exit::{Answer, Failure, Status};
use crate::input::{self, Source};
use crate::output::{self, counted};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The vertex [default: the first of a closed component]
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    vertex: Option<String>,
    /// Also list the outer cover by the pasts of this many steps
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Write a certificate that the definition's `enclosure`, or else the hull, holds the domain
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// The language of the result
    #[arg(long, value_enum, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    effort: Effort,
}

fn cone_line(rays: &[Vec<Int>]) -> String {
    format!("  {}", rays.iter().map(|ray| display(ray)).join(" "))
}

pub fn run(arguments: &Arguments) -> Answer {
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    input.protect(arguments.certificate.as_deref())?;
    let graph = input.algorithm.graph(&limits)?;
    let vertex = input::recurrent_vertex(&graph, arguments.vertex.as_deref())?;
    let hull = Hull::new(&graph, vertex, &limits)?;
    let mut value = json!({"vertex": graph.name(vertex), "hull": hull.rays(), "tiled": hull.is_tiled()});
    let mut lines = vec![
        format!("{}: the natural extension's domain at vertex {:?}", input.title, graph.name(vertex)),
        format!("\nIts exact convex hull has {}:", counted(hull.rays().len(), "ray", "rays")),
        cone_line(hull.rays()),
        if hull.is_tiled() {
            "Its images leave no gap; `mcf density --method domain` proves that it is the domain."
        } else if Cone::from_rays(hull.rays().iter().cloned()).is_some() {
            "Its images do not tile it."
        } else {
            "It has no interior."
        }
        .to_owned(),
    ];
    if let Some(depth) = arguments.depth {
        let cover = hull.outer_cover(depth, &limits)?;
        value["outer_cover"] =
            json!({"depth": depth, "cones": cover.iter().map(|cone| json!(cone.rays)).collect::<Value>()});
        lines.push(format!("\nThe outer cover of depth {depth} has {}:", counted(cover.len(), "cone", "cones")));
        lines.extend(cover.iter().map(|cone| cone_line(&cone.rays)));
    }
    let mut cones = input.definition.enclosure(graph.coordinates()).map_err(Failure::bad_input)?;
    cones.retain(|_| vertex == VertexId::new(0));
    if cones.is_empty() && arguments.certificate.is_some() {
        cones.extend(Cone::from_rays(hull.rays().iter().cloned()));
    }
    let mut status = Status::Answered;
    if !cones.is_empty() || arguments.certificate.is_some() {
        let (word, verdict) = match mcf_dual::enclose(&input.algorithm, vertex, &cones, &limits) {
            Ok(Enclosing::Proved(certificate)) => {
                arguments
                    .certificate
                    .iter()
                    .try_for_each(|path| output::write_file(path, certificate.to_json().as_bytes()))?;
                ("proved", "it is forward invariant under every return, and holds the domain".to_owned())
            }
            Ok(Enclosing::Escapes(point)) => {
                status = Status::No;
                (
                    "refuted",
                    format!("it is not forward invariant: {point} is outside it, and is the image of a point inside"),
                )
            }
            other => {
                status = Status::Undecided;
                ("unknown", other.err().map(|why| why.to_string()).unwrap_or_default())
            }
        };
        value["enclosure"] = json!({"cones": cones.iter().map(|cone| json!(cone.rays())).collect::<Value>(), "status": word, "reason": verdict});
        lines.push(format!("\nThe union of {}:", counted(cones.len(), "cone", "cones")));
        lines.extend(cones.iter().map(|cone| cone_line(cone.rays())).chain([format!("{word}: {verdict}.")]));
    }
    if arguments.format == TextOrJson::Json { output::json(&value) } else { output::lines(lines) }?;
    Ok(status)
}
