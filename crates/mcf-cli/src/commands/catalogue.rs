//! `mcf list` and `mcf show`.

use clap::{Args, ValueEnum};
use mcfrac::Status;

use crate::flags::{Effort, Source};
use crate::output::{self, Ending};
use crate::session::Session;

pub fn list() -> Ending {
    for (name, dimensions, summary) in mcfrac::catalogue() {
        let (least, most) = dimensions.into_inner();
        let range = if least == most { least.to_string() } else { format!("{least}..{most}") };
        output::print(&format!("{name:22} d = {range:6} {summary}\n"))?;
    }
    Ok(Status::Answered)
}

#[derive(Args)]
pub struct Show {
    #[command(flatten)]
    source: Source,
    /// List every edge with its matrix, and the charts
    #[arg(long)]
    matrices: bool,
    /// `ron` prints a definition of the same map, with the same steps
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    effort: Effort,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Ron,
}

impl Show {
    pub fn run(&self) -> Ending {
        Session::new(&self.source, &self.effort).ask(|algorithm| {
            if self.format == Format::Text {
                return output::answer(algorithm.describe(self.matrices), false);
            }
            output::warn(&algorithm.warnings());
            output::print(&algorithm.to_ron()).map(|()| Status::Answered)
        })
    }
}
