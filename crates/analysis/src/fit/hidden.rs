//! Hidden factors beside the graph: how many are asked for, and what is said of them.

use faer::MatRef;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::document::{Document, Hidden};
use crate::options::{Kind, Setting};
use crate::text::{count, percent};

/// Among fewer variables, a factor behind most of them is what they were chosen to measure.
pub(super) const FEWEST_TO_POINT_OUT: usize = 50;

/// How many hidden factors to fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HiddenCount {
    /// As many as reach most variables and stand out from the noise.
    Auto,
    /// So many.
    #[serde(untagged)]
    Given(usize),
}

impl HiddenCount {
    pub(super) fn given(self) -> Option<usize> {
        if let Self::Given(count) = self { Some(count) } else { None }
    }
}

impl Setting for HiddenCount {
    const KIND: Kind = Kind::NumberOr("auto");

    fn parse(value: &Value) -> Option<Self> {
        if value == "auto" { Some(Self::Auto) } else { usize::parse(value).map(Self::Given) }
    }
}

/// `how` says where their number came from, and `variances` are the variables'.
pub(super) fn describe(document: &mut Document, loadings: MatRef<'_, f64>, variances: &[f64], how: &str) {
    let rows: Vec<Vec<f64>> = loadings.row_iter().map(|row| row.iter().copied().collect()).collect();
    let hidden = Hidden { rank: loadings.ncols(), loadings: rows };
    let share: f64 = hidden.variances().zip(variances).map(|(part, whole)| part / whole).sum();
    let text = match hidden.rank {
        0 => format!("no factor, {how}"),
        rank => format!(
            "{}, {how}, with {} of the variance; the graph is that of the rest",
            count(rank, "factor"),
            percent(share / variances.len() as f64)
        ),
    };
    document.say("Hidden", text);
    document.hidden = Some(hidden);
}

/// For a fit that was not asked for hidden factors.
pub(super) fn point_out(document: &mut Document, dense_factors: usize) {
    if dense_factors > 0 {
        let message = message!(
            "most variables seem to share {}, as batch effects or a common trend make them, which adds edges \
             that are not direct; unless that is what the variables are meant to measure, give `hidden=auto`",
            count(dense_factors, "factor")
        );
        document.warn("dense-factors", message);
    }
}

pub(super) fn about_removed_components(document: &mut Document) {
    let message = message!(
        "once components are removed, each variable is a sum of the others, which adds false edges; to fit \
         factors beside the graph, give `hidden` to the default method in place of `remove-components`"
    );
    document.warn("removed-components", message);
}
