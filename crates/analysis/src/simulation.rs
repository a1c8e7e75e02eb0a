//! Data from the papers' generators, with their truth in the form of a result.
//!
//! Each `run` returns a [`Document`] whose `data` holds the numbers that were drawn.

mod comggl;
mod g_block;
mod latent_graph;
mod logistic_linear;

pub use self::comggl::{Comggl, Signs};
pub use self::g_block::GBlock;
pub use self::latent_graph::{LatentGraph, Shape, TrueGraph};
pub use self::logistic_linear::LogisticLinear;
use crate::document::{Document, Table};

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
pub(crate) fn variable_names(variables: usize) -> Vec<String> {
    let width = variables.to_string().len();
    (1..=variables).map(|number| format!("v{number:0width$}")).collect()
}
