//! The `covgraph` command.

#[global_allocator]
static ALLOCATOR: covgraph::Guard = covgraph::Guard;

fn main() -> std::process::ExitCode {
    covgraph::run(std::env::args_os()).into()
}
