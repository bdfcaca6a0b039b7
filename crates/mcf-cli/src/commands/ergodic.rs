//! `mcf ergodic`.

use clap::Args;
use itertools::Itertools;
use mcf_core::{Criterion, System};
use serde_json::json;

use crate::arguments::{Effort, TextOrJson};
use crate::exit::{Answer, Status};
use crate::input::Source;
use crate::output::{self, counted};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The language of the result
    #[arg(long, value_enum, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments) -> Answer {
    if arguments.format == TextOrJson::Json {
        crate::progress::prepare_json(json!({"non_degenerating": null}));
    }
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    let tested = input.algorithm.graph(&limits).and_then(|graph| Ok((graph.criterion(&limits)?, graph)));
    tested.iter().filter_map(|(_, graph)| input.incomplete(graph)).for_each(output::remark);
    match (&tested, arguments.format) {
        (Ok((criterion, graph)), TextOrJson::Json) => output::json(&crate::json::criterion(graph, criterion)),
        (Ok((criterion, graph)), TextOrJson::Text) => output::lines(text(&input.title, graph, criterion)),
        (Err(why), TextOrJson::Json) => {
            output::json(&json!({"non_degenerating": null, "status": "unknown", "reason": why.to_string()}))
        }
        (Err(why), TextOrJson::Text) => output::print(&format!("{}: unknown\n\n{why}\n", input.title)),
    }?;
    Ok(tested.map_or(
        Status::Undecided,
        |(criterion, _)| if criterion.witness.is_none() { Status::Answered } else { Status::No },
    ))
}

fn text(title: &str, graph: &System, criterion: &Criterion) -> Vec<String> {
    let verdict = if criterion.witness.is_none() {
        "non-degenerating (Fougeron's criterion holds)"
    } else {
        "Fougeron's criterion does not hold"
    };
    let components = counted(graph.unfolded_component_count(), "closed component", "closed components");
    let mut lines = vec![format!("{title}: {verdict}\n"), format!("The graph has {components}.")];
    lines.extend(
        criterion
            .rewritten
            .then(|| "It was tested as a win-lose graph whose labels number the rays of each cone.".to_owned()),
    );
    lines.push(match &criterion.witness {
        None if criterion.implies_ergodic => "On each closed component there is a unique ergodic invariant measure equivalent to Lebesgue measure.".to_owned(),
        None => "It holds only through edges that are alone at their vertex and subtract nothing, so nothing follows.".to_owned(),
        Some(witness) => {
            let labels = witness.labels.iter().join(", ");
            let more = (witness.component.len() > 12).then(|| format!("... {} in all", witness.component.len()));
            let component = witness.component.iter().take(12).map(|name| format!("{name:?}")).chain(more).join(", ");
            let failure = match witness.condition {
                1 => format!("Condition 1 fails: the closed component {{{component}}} shows only the labels {{{labels}}}."),
                _ => format!(
                    "Condition 2 fails at L = {{{labels}}}: the component {{{component}}} of G_L has a vertex with two labels in L,\n\
                     and one from which no path labelled in L leaves it."
                ),
            };
            format!("{failure}\nThe criterion is sufficient, not necessary: the map may still be ergodic.")
        }
    });
    lines
}
