//! `mcf labellings`.

use clap::Args;
use itertools::Itertools;
use mcf_core::{Int, System, VertexId};
use mcf_dual::{Labelling, Labellings};

use crate::arguments::Effort;
use crate::exit::{Answer, Status};
use crate::input::Source;
use crate::output::{self, counted};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Print their number alone
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments) -> Answer {
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    let given = input.algorithm.graph(&limits)?;
    let graph = given.unfolded()?;
    let copies = given.unfolded_component_count();
    let components = if given.is_folded() && !copies.is_one() {
        output::remark(format_args!(
            "note: the {copies} closed components are copies of one another; this is the first"
        ));
        vec![mcf_dual::labellings_at(&graph, VertexId::new(0), &limits)?]
    } else {
        mcf_dual::labellings(&graph, &limits)?
    };
    let total = components.iter().fold(Int::ONE, |total, component| total * component.count());
    if arguments.count {
        if components.len() > 1 {
            output::remark(format_args!(
                "note: the product over {} closed components: {}",
                components.len(),
                components.iter().map(Labellings::count).join(" * ")
            ));
        }
        components.iter().filter_map(Labellings::why_none).for_each(output::remark);
        output::print(&format!("{total}\n"))?;
    } else {
        for component in &components {
            let count = counted(component.count(), "dual labelling", "dual labellings");
            let heading = format!(
                "{}: {count} of the component of vertex {:?}",
                input.title,
                graph.name(component.vertices()[0])
            );
            output::lines([heading].into_iter().chain(component.why_none().map(str::to_owned)))?;
            for (number, labelling) in component.iter().enumerate() {
                limits.advance(1)?;
                output::lines(describe(&graph, number + 1, &labelling))?;
            }
        }
    }
    Ok(if total.is_zero() { Status::No } else { Status::Answered })
}

fn describe(graph: &System, number: usize, labelling: &Labelling) -> Vec<String> {
    let heading =
        format!("\nlabelling {number} (Ω {})", if labelling.has_full_rank() { "has full rank" } else { "is singular" });
    let labels = labelling.labels.iter().map(|&(id, label)| {
        let edge = graph.edge(id);
        format!("  edge {id}: {:?} -> {:?}, dual label {label}", graph.name(edge.source()), graph.name(edge.target()))
    });
    let omegas = labelling.omegas.iter().map(|(vertex, omega)| format!("  Ω({:?}) = {omega}", graph.name(*vertex)));
    [heading].into_iter().chain(labels).chain(omegas).collect()
}
