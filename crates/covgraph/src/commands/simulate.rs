//! `covgraph simulate`: data from a published generator, and their truth in the form of a result.

mod comggl;
mod g_block;
mod latent_graph;
mod logistic_linear;

use std::path::PathBuf;

use crate::cli::WithOutput;
use crate::document::{Document, Table};
use crate::failure::{Failure, Status};
use crate::output::Product;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(subcommand)]
    generator: Generator,
}

#[derive(Debug, clap::Subcommand)]
enum Generator {
    /// A sparse graph with planted communities (Pircalabelu and Claeskens)
    #[command(long_about = None, after_help = "Example:\n  covgraph simulate comggl --seed 7 --out truth")]
    Comggl(WithOutput<comggl::Args>),

    /// Clusters of exchangeable variables (Bunea et al.)
    #[command(long_about = None, after_help = "Example:\n  covgraph simulate g-block --out truth")]
    GBlock(WithOutput<g_block::Args>),

    /// Clusters whose latent factors form a sparse graph (Eisenach et al.)
    #[command(long_about = None, after_help = "Example:\n  covgraph simulate latent-graph --out truth")]
    LatentGraph(WithOutput<latent_graph::Args>),

    /// Correlations on a degree-corrected block model (Bartlett)
    #[command(long_about = None, after_help = "Example:\n  covgraph simulate logistic-linear --out truth")]
    LogisticLinear(WithOutput<logistic_linear::Args>),
}

pub fn execute(args: &Args, inputs: &[PathBuf]) -> Result<Status, Failure> {
    match &args.generator {
        Generator::Comggl(call) => call.execute(Product::Analysis, inputs, comggl::run),
        Generator::GBlock(call) => call.execute(Product::Analysis, inputs, g_block::run),
        Generator::LatentGraph(call) => call.execute(Product::Analysis, inputs, latent_graph::run),
        Generator::LogisticLinear(call) => call.execute(Product::Analysis, inputs, logistic_linear::run),
    }
}

/// A result that carries the data, for a generator to fill with their truth.
fn start(generator: &str, data: Table) -> Document {
    let (Table::Observations(numbers) | Table::Correlations(numbers)) = &data;
    let mut truth = Document::new("simulate", Some(generator), variable_names(numbers.ncols()));
    if let Table::Observations(rows) = &data {
        truth.n = Some(rows.nrows() as f64);
    }
    truth.data = Some(data);
    truth
}

/// `v01`, `v02` and so on, padded so that they sort.
pub fn variable_names(variables: usize) -> Vec<String> {
    let width = variables.to_string().len();
    (1..=variables).map(|number| format!("v{number:0width$}")).collect()
}
