//! The `covgraph` command.

use std::panic;
use std::process::ExitCode;
use std::sync::OnceLock;

#[global_allocator]
static ALLOCATOR: covgraph::Guard = covgraph::Guard;

fn main() -> ExitCode {
    // The parsers of binary formats may panic on a damaged file. The reader says so in its own words, so a panic is
    // shown only if it ends the run.
    static PANIC: OnceLock<String> = OnceLock::new();
    panic::set_hook(Box::new(|panic| _ = PANIC.set(panic.to_string())));
    let status = panic::catch_unwind(|| covgraph::run(std::env::args_os())).unwrap_or_else(|_| {
        eprintln!("error: covgraph itself is at fault; please report that it {}", PANIC.wait());
        101
    });
    status.into()
}
