//! The `mcf` command.

fn main() -> std::process::ExitCode {
    mcf_cli::run(std::env::args_os()).into()
}
