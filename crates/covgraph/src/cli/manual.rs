//! Shell completions and manual pages, made from the tree of commands.

use std::path::Path;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::failure::{Failure, Status};
use crate::output::{Batch, print};

pub fn completions(mut tree: Command, shell: Shell) -> Result<Status, Failure> {
    // The generator panics if it cannot write, so it is not given standard output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut tree, "covgraph", &mut script);
    print(|out| out.write_all(&script))?;
    Ok(Status::Success)
}

pub fn pages(tree: Command, folder: Option<&Path>) -> Result<Status, Failure> {
    let mut tree = tree.disable_help_subcommand(true);
    tree.build();
    match folder {
        None => print(|out| Man::new(tree).render(out))?,
        Some(folder) => {
            let mut batch = Batch::new(folder)?;
            add_pages(&tree, &mut batch)?;
            batch.commit()?;
        }
    }
    Ok(Status::Success)
}

fn add_pages(command: &Command, batch: &mut Batch<'_>) -> Result<(), Failure> {
    let page = Man::new(command.clone());
    batch.add(&page.get_filename(), |out| page.render(out))?;
    command.get_subcommands().try_for_each(|command| add_pages(command, batch))
}
