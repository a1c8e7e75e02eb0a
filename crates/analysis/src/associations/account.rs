//! What the result of `associations` says about how it was made.

use clustering::{Spectral, SpectralFit};
use inference::{Adjustment, Associations, AssociationsFit, LaplacePrior, LaplaceScale, Measure};
use serde_json::json;

use super::KRule;
use crate::document::Document;
use crate::text::{count, grouped, number, percent};

/// Warnings about correlations, which a column of rare ones sets off and an exact test does not need.
const NOT_ABOUT_OVERLAPS: [&str; 4] = ["outliers", "missing-code", "nearly-constant-column", "wild-row"];
/// Below this threshold, one unrelated pair in ten passes.
const LAX_THRESHOLD: f64 = 1.645;

pub(super) fn of_measure(measure: Measure<'_>, document: &mut Document) {
    match measure {
        Measure::Overlap(_) => {
            document.set("measure", "overlap");
            document.settings.retain(|flag, _| flag != "correlation" && flag != "no-standardize");
            document.warnings.retain(|warning| !NOT_ABOUT_OVERLAPS.contains(&warning.code.as_str()));
            for warning in document.warnings.iter_mut().filter(|each| each.code == "autocorrelated-rows") {
                warning.message = "neighbouring rows are alike, so edges look surer than they are".into();
            }
            for line in document.display.summary.iter_mut().filter(|line| line.label == "Prepared") {
                line.text = line
                    .text
                    .to_string()
                    .replacen("Pearson correlation", "z-scores of Fisher's exact test", 1)
                    .into();
            }
        }
        Measure::Sample(_) | Measure::Correlation(..) => document.set("measure", "correlation"),
        _ => {}
    }
}

pub(super) fn of_priors(fit: &AssociationsFit, options: &Associations, document: &mut Document) {
    let each = |value: fn(&LaplacePrior) -> f64| fit.priors().iter().map(value).collect::<Vec<f64>>();
    let mut thresholds = each(LaplacePrior::threshold);
    let (weights, scales) = (each(LaplacePrior::weight), each(LaplacePrior::scale));
    document.add("priors", json!({ "weight": weights, "scale": scales, "threshold": thresholds }));
    match options.scale {
        LaplaceScale::Fixed(scale) => document.set("laplace-scale", scale),
        _ => document.set("laplace-scale", "fit"),
    }
    document.set("remedy", options.remedy);

    thresholds.sort_by(f64::total_cmp);
    let p = thresholds.len();
    let null_scale = fit.adjustment().map_or(1.0, |adjustment| adjustment.null_scale);
    let [least, median, most] = [0, p / 2, p - 1].map(|rank| number(null_scale * thresholds[rank]));
    let range = if least == most { least } else { format!("{least} to {most}, median {median}") };
    let (edges, chance) = (fit.graph().edge_count(), fit.chance_edges());
    let by_chance = count(chance.round() as usize, "pair");
    document.say("Thresholds", format!("|z| above {range}; noise would pass {by_chance}"));
    document.add("chance_edges", chance);

    let lax = thresholds.partition_point(|&threshold| threshold < LAX_THRESHOLD);
    if let Some(adjustment) = fit.adjustment() {
        of_remedy(adjustment, document);
    } else if 4 * lax > p {
        let remedy = match options.remedy {
            inference::Remedy::None => message!("`remedy=auto` keeps the pairs that stand out"),
            _ => message!("if a few factors drive them, give `remove-components` or `confounds`"),
        };
        let message = message!(
            "{} of {} seem associated with most others, against the model's premise, so their thresholds \
             are too low to keep chance pairs out and {} of all pairs are edges; {}",
            grouped(lax),
            count(p, "variable"),
            percent(fit.graph().density()),
            remedy
        );
        document.warn("dense-graph", message);
    } else if edges > 0 && 3.0 * chance > edges as f64 {
        let found = count(edges, "edge");
        let message = format!(
            "the network has {found}, and noise alone would give about {chance:.0}, so many may be chance"
        );
        document.warn("chance-edges", message);
    }
    if edges == 0 {
        let reference = if null_scale > 1.0 { "the others" } else { "noise" };
        document
            .warn("no-edges", format!("no pair stands out from {reference}, so there are no communities"));
    }
}

fn of_remedy(adjustment: Adjustment, document: &mut Document) {
    let Adjustment { removed_share, null_scale, .. } = adjustment;
    let removed =
        removed_share.map(|share| format!("removed a common factor ({} of the variance)", percent(share)));
    let widened = (null_scale > 1.0).then(|| format!("widened the null {} times", number(null_scale)));
    let steps: Vec<String> =
        [removed, widened, Some("capped the weights".to_owned())].into_iter().flatten().collect();
    document.say("Remedy", steps.join("; "));
    let meaning = match (removed_share, null_scale > 1.0) {
        (Some(_), _) => "a common factor was removed, and weights are the correlations that remain",
        (None, true) => "only the pairs that stand out from the rest are edges",
        (None, false) => "the thresholds were kept from falling towards zero",
    };
    let message = message!(
        "most pairs are associated, which would make the network nearly complete, so {}; `remedy=none` \
         gives the plain method",
        meaning
    );
    document.warn(if removed_share.is_some() { "common-factor" } else { "dense-background" }, message);
    let mut field = json!({ "null_scale": null_scale });
    if let Some(share) = removed_share {
        field["removed_share"] = share.into();
    }
    document.add("adjustment", field);
}

pub(super) fn of_communities(
    fit: &AssociationsFit,
    found: &SpectralFit,
    spectral: &Spectral,
    rule: Option<KRule>,
    document: &mut Document,
) {
    let k = found.partition().k();
    document.set_communities(found.partition());
    document.set("k", k);
    if let Some(rule) = rule {
        document.set("k-rule", rule);
    }
    document.set("negative-edges", if fit.ignores_negative_edges() { "ignore" } else { "join" });
    document.add("unplaced", found.unplaced());
    // Small networks are solved exactly.
    if found.convergence().iterations() > 0 {
        document.set_convergence(found.convergence());
    }
    if fit.graph().edge_count() == 0 {
        return;
    }
    let edges = if fit.ignores_negative_edges() { "positive edges" } else { "edges" };
    let how_many = match rule {
        None => "K as given",
        Some(KRule::LeLevina) => "K by Le-Levina",
        Some(KRule::Histogram) => "K by the network histogram",
    };
    document.say("Grouped by", format!("spectral clustering of the {edges}; {how_many}"));

    if !found.unplaced().is_empty() {
        let place = if spectral.k == Some(k) { "the largest community" } else { "one further group" };
        let unplaced = count(found.unplaced().len(), "variable");
        document
            .warn("isolated-variables", format!("{unplaced} with too few {edges} to place, put in {place}"));
    }
    document.check_asked_k(spectral.k.filter(|_| rule.is_none()), &format!("the {edges} allow"));
    let most = spectral.count.max_k;
    if rule.is_some() && k >= most {
        let message =
            message!("no part of the network is cut into more than {} communities unless `k` asks", most);
        document.warn("many-communities", message);
    }
}
