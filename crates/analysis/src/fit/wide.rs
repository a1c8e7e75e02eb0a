//! The default fit of very many variables.

use graph_est::SbmGlasso;
use linalg_core::Sample;

use super::{Fit, Method, hidden, sbm_glasso};
use crate::context::Context;
use crate::document::Document;
use crate::error::{Error, Named};
use crate::input::Input;
use crate::text::{count, grouped};

/// Above this many variables, square matrices would take over 3 GB and many minutes.
const WIDE: usize = 5000;
/// The copies of the table that are held at once.
const TABLES: f64 = 4.0;
/// What a thread holds for each variable in the pass over the pairs, and for one block of edges.
const PANEL_BYTES: f64 = 3200.0;
const BLOCK_BYTES: f64 = 5e7;

/// The rows, if the fit is to be made from them in blocks.
pub(super) fn sample<'a>(model: &Fit, input: &'a Input<'_>) -> Option<Sample<'a>> {
    input.sample().filter(|sample| {
        sample.variables() > WIDE.max(sample.rows())
            && sample.preparation().correlation.is_inner_product()
            && !model.resamples()
    })
}

pub(super) fn fit(
    model: &Fit,
    options: &SbmGlasso,
    sample: &Sample<'_>,
    input: &Input<'_>,
    context: &Context<'_>,
) -> Result<Document, Error> {
    let (p, threads) = (sample.variables(), rayon::current_num_threads() as f64);
    let of_rows = 32.0 * (sample.rows() as f64).powi(2);
    context.require_memory(
        TABLES * input.bytes() + of_rows + threads * (PANEL_BYTES * p as f64 + BLOCK_BYTES),
        &format!("the SBM glasso of {}", count(p, "variable")),
        message!("use fewer `threads`, or keep fewer variables with `top-variance` or `include`"),
    )?;
    let progress = context.progress("Fitting the graph and its communities");
    let factors = model.hidden.map_or(Some(0), hidden::HiddenCount::given);
    let wide =
        context.timed("solve", || options.fit_wide(sample, factors, &progress)).named(input.names())?;

    let mut document = input.start_document_without_matrix("fit", Some(Method::SbmGlasso.name()));
    let has_gaps = document.settings.get("missing-by").is_some_and(|by| by == "pairs");
    let text = format!(
        "above {} variables, communities have one level and do not enter the penalties, and edges are \
         fitted in {} of closely correlated variables{}",
        grouped(WIDE),
        count(wide.blocks, "overlapping block"),
        if has_gaps { "; a missing value counts as its variable's mean" } else { "" }
    );
    document.say("At this size", text);
    document.add("blocks", wide.blocks);
    sbm_glasso::describe(&mut document, options, &wide.fit);
    document.check_asked_k(model.k, "the correlations show");
    match model.hidden {
        Some(asked) => sbm_glasso::describe_hidden(&mut document, asked, wide.loadings.as_ref(), input)?,
        None => hidden::point_out(&mut document, wide.dense_factors),
    }
    Ok(document)
}
