//! The default fit of a planted graph, beside the truth.

use clustering::Partition;
use graph_est::{EdgeRecovery, SbmGlasso};
use simulate::ComgglModel;

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::{Comparison, Document, InputRecord};
use crate::error::Error;
use crate::fit::sbm_glasso;
use crate::simulation::variable_names;
use crate::text::{count, grouped};

const COMMUNITIES: usize = 3;
const SIZE: usize = 20;
const ROWS: usize = 1000;

options! {
    /// Simulates a planted graph, fits it, and shows the result beside the truth.
    pub struct Demo {}
}

impl Demo {
    /// The whole analysis.
    pub fn run(&self, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, perform)
    }
}

fn perform(context: &Context<'_>) -> Result<Document, Error> {
    let mut model = ComgglModel::new(COMMUNITIES, SIZE);
    model.seed = context.seed();
    let truth = model.sample(ROWS)?;
    let correlation = linalg_core::correlation(truth.data())?;
    let mut options = SbmGlasso::default();
    options.seed = context.seed();
    let fit = context.timed("solve", || options.fit(correlation.as_ref(), ROWS as f64))?;

    let mut document = Document::new("demo", Some("sbm-glasso"), variable_names(COMMUNITIES * SIZE));
    document.input = Some(InputRecord { rows_read: ROWS, rows_used: ROWS });
    document.n = Some(ROWS as f64);
    let (planted, found) = (truth.graph(), fit.graph());
    let edges = count(planted.edge_count(), "edge");
    document
        .say("Truth", format!("{edges} and {COMMUNITIES} communities of {SIZE}, which the fit is not told"));
    sbm_glasso::describe(&mut document, &options, &fit);
    document.show_matrix(correlation.as_ref());

    let right = found.edges().filter(|edge| planted.weight(edge.a, edge.b).is_some()).count();
    let [right, wrong, missed] =
        [right, found.edge_count() - right, planted.edge_count() - right].map(grouped);
    document.say("Recovered", format!("{right} true edges; {wrong} false, {missed} missed"));
    let names = (0..COMMUNITIES).map(|community| format!("planted {community}")).collect();
    let mut comparison =
        Comparison::new(fit.partition(), &Partition::from_labels(truth.labels()), Some(names))?;
    comparison.edge_f1 = Some(EdgeRecovery::new(&planted, &found)?.f1());
    document.comparison = Some(comparison);
    Ok(document)
}
