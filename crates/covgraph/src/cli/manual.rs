//! Shell completions and manual pages, made from the tree of commands.

use std::path::Path;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::failure::{Failure, Status};
use crate::output::print;

pub fn completions(mut tree: Command, shell: Shell) -> Result<Status, Failure> {
    // The generator panics if it cannot write, so it is not given standard output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut tree, "covgraph", &mut script);
    print(|out| out.write_all(&script))?;
    Ok(Status::Success)
}

pub fn pages(tree: Command, _: Option<&Path>) -> Result<Status, Failure> {
    let mut tree = tree.disable_help_subcommand(true);
    tree.build();
    print(|out| Man::new(tree).render(out))?;
    Ok(Status::Success)
}
