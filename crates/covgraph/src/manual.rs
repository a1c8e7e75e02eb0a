//! Shell completions and manual pages, made from the tree of commands.

use std::path::Path;

use analysis::Error;
use call::Batch;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::output::{Status, print};

pub fn completions(mut tree: Command, shell: Option<Shell>) -> Result<Status, Error> {
    // The generator panics if it cannot write, so it is not given standard output.
    let mut script = Vec::new();
    clap_complete::generate(shell.unwrap_or(Shell::Bash), &mut tree, "covgraph", &mut script);
    print(|out| out.write_all(&script))?;
    Ok(Status::Success)
}

pub fn pages(tree: Command, folder: Option<&Path>) -> Result<Status, Error> {
    let mut tree = tree.disable_help_subcommand(true);
    tree.build();
    match folder {
        None => print(|out| Man::new(tree).render(out))?,
        Some(folder) => {
            let mut batch = Batch::new(folder)?;
            add_pages(&tree, &mut batch)?;
            batch.commit(|| Ok(()))?;
        }
    }
    Ok(Status::Success)
}

fn add_pages(command: &Command, batch: &mut Batch<'_>) -> Result<(), Error> {
    let page = Man::new(command.clone());
    batch.add(&page.get_filename(), |out| page.render(out))?;
    command.get_subcommands().try_for_each(|command| add_pages(command, batch))
}
