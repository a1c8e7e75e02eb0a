//! The `covgraph` command.

fn main() -> std::process::ExitCode {
    covgraph::run(std::env::args_os()).into()
}
