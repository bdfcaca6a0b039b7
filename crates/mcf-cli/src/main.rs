//! `mcf`: finds and proves the invariant densities of multidimensional continued fraction algorithms.

mod arguments;
mod commands;
mod exit;
mod input;
mod json;
mod output;
mod progress;
mod survey;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use exit::{Answer, Status};

fn main() -> ExitCode {
    let answer = match Arguments::try_parse() {
        Ok(arguments) => run(arguments.command),
        Err(usage) if usage.use_stderr() => {
            let _ = usage.print();
            Ok(Status::BadInput)
        }
        Err(help) => output::printed(help.print()).map(|()| Status::Answered),
    };
    let status = answer.unwrap_or_else(exit::Failure::report);
    ExitCode::from(status as u8)
}

fn run(command: Command) -> Answer {
    match command {
        Command::List => commands::catalogue::list(),
        Command::Show(arguments) => commands::catalogue::show(&arguments),
        Command::Density(arguments) => commands::density::run(&arguments),
        Command::Eval(arguments) => commands::eval::run(&arguments),
        Command::Labellings(arguments) => commands::labellings::run(&arguments),
        Command::Verify(arguments) => commands::verify::run(&arguments),
        Command::Domain(arguments) => commands::domain::run(&arguments),
        Command::Ergodic(arguments) => commands::ergodic::run(&arguments),
        Command::Orbit(arguments) => commands::orbit::run(&arguments),
        Command::Lyapunov(arguments) => commands::lyapunov::run(&arguments),
        Command::Statistics(arguments) => commands::statistics::run(&arguments),
        Command::Histogram(arguments) => commands::histogram::run(&arguments),
        Command::Plot(arguments) => commands::plot::run(&arguments),
        Command::Survey(arguments) => survey::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "mcf", &mut script);
            output::print(&String::from_utf8_lossy(&script)).map(|()| Status::Answered)
        }
    }
}
