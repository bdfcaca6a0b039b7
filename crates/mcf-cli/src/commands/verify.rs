//! `mcf verify`.

use std::path::PathBuf;

use clap::Args;
use mcf_check::{Certificate, Verified};
use mcf_exact::vector::display;

use super::density;
use crate::arguments::Effort;
use crate::exit::{Answer, Failure, Status};
use crate::output::{self, counted};

#[derive(Args)]
pub struct Arguments {
    /// The certificate
    file: PathBuf,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments) -> Answer {
    let limits = arguments.effort.start(None)?;
    let unreadable =
        |cause: &dyn std::fmt::Display| Failure::bad_input(format!("{}: {cause}", arguments.file.display()));
    let text = mcf_catalogue::read_text(&arguments.file).map_err(|error| unreadable(&error))?;
    let verified = match Certificate::from_json(&text).map_err(|error| unreadable(&error))?.check(&limits) {
        Ok(verified) => verified,
        Err(refusal) => {
            refusal.undecided().cloned().map_or(Ok(()), Err)?;
            output::print(&format!("refused: {refusal}\n"))?;
            return Ok(Status::No);
        }
    };
    let mut lines = Vec::new();
    match &verified {
        Verified::Density(density) => {
            let size = counted(density.system().vertices().len(), "vertex", "vertices");
            lines.push(format!("verified: the density is positive and invariant on the certificate's graph of {size}"));
            if let Some(rule) = density.rule() {
                lines.push(format!("and for its rule{}:", if rule.is_sorted() { ", on sorted vectors" } else { "" }));
                lines.extend(rule.branches().iter().map(|branch| format!("  {branch}")));
            }
            lines.push(format!("\n{}", density::statement(density, false).trim_end()));
        }
        Verified::Enclosure(enclosure) => {
            lines.push(
                "verified: the union of these cones is forward invariant, and holds the natural extension's domain"
                    .to_owned(),
            );
            for vertex in enclosure.system().vertices() {
                let rays =
                    |cone: &mcf_core::Cone| cone.rays().iter().map(|ray| display(ray)).collect::<Vec<_>>().join(" ");
                lines.extend(
                    enclosure
                        .cones(vertex)
                        .iter()
                        .map(|cone| format!("  at {:?}: {}", enclosure.system().name(vertex), rays(cone))),
                );
            }
        }
        _ => lines.push("verified".to_owned()),
    }
    output::lines(lines)?;
    Ok(Status::Answered)
}
