//! What `infer` did and repaired, and how far to trust it, in words.

use inference::{ClusterMoments, OneStepFit, Penalties, PenaltyRule};

use super::{GraphKind, Infer, Procedure, Variance};
use crate::document::Document;
use crate::text::{count, list, number, shortened};

/// How many names a warning gives.
const SHOWN: usize = 10;
/// From this ratio of an average's noise variance to its latent variance on, the tests are conservative.
const NOISY: f64 = 0.5;
/// Variances too small by this factor turn a nominal 5% into 8%.
const OVERCONFIDENT: f64 = 1.25;
/// Few real partial correlations are larger.
const STRONG: f64 = 0.5;
/// Members of a cluster whose standard deviations differ by this factor are hardly in the same units.
const UNLIKE_UNITS: f64 = 5.0;

pub(super) fn add(args: &Infer, graph: GraphKind, fit: &OneStepFit, document: &mut Document) {
    let procedure = match args.procedure {
        Procedure::By => "Benjamini–Yekutieli",
        Procedure::Bh => "Benjamini–Hochberg",
    };
    let variance = if args.variance == Variance::Paper { "the paper's" } else { "corrected" };
    let between = match graph {
        GraphKind::Latent => "latent variables",
        GraphKind::Average => "cluster averages",
        GraphKind::Variables => "variables",
    };
    document.say("Tests", format!("{} of {between}; {variance} variance", count(fit.tests().len(), "pair")));
    document.say("FDR", format!("{} by {procedure}: an edge has |z| ≥ {}", args.fdr, number(fit.cutoff())));
    match fit.column_penalties() {
        None => document.say("Penalty", penalty(fit.row_penalties())),
        Some(columns) => {
            document.say("CLIME λ", penalty(columns));
            document.say("Dantzig λ", penalty(fit.row_penalties()));
        }
    }
    surest(args.confidence, fit, document);
    if let Some(moments) = fit.moments() {
        about_members(moments, document);
        if graph == GraphKind::Latent {
            about_noise(args.variance, moments, document);
        }
    }
    about_repairs(graph, fit, document);
    if args.variance == Variance::Paper {
        about_tails(fit, document);
    }
    about_intervals(fit, document);
    about_power(fit, document);
}

/// Without noise, a partial correlation `r` has `z = r √(n / (1 + r²))`.
fn about_power(fit: &OneStepFit, document: &mut Document) {
    let Some(n) = document.n.filter(|_| fit.tests().iter().all(|test| !test.rejected)) else { return };
    let needed = fit.cutoff() / (n - fit.cutoff().powi(2)).max(0.0).sqrt();
    if needed > STRONG {
        let what = if needed < 1.0 {
            format!("only a partial correlation above {needed:.2}")
        } else {
            "no pair".into()
        };
        let message = message!(
            "with n = {} and this many pairs {} could pass, so the empty graph says little; test fewer \
             nodes with `include`, `clusters` or `k`, or give `procedure=bh`",
            number(n),
            what
        );
        document.warn("low-power", message);
    }
}

/// With so few rows, the regressions that the estimates rest on are shrunk by more than their noise.
fn about_intervals(fit: &OneStepFit, document: &mut Document) {
    let nodes = fit.diagonal().len();
    if let Some(n) = document.n.filter(|&n| n < nodes as f64) {
        let message = format!(
            "with {} and n = {}, strong weights are pulled towards zero, and their intervals can miss the truth \
             one time in three; the p-values hold",
            count(nodes, "node"),
            number(n)
        );
        document.warn("narrow-intervals", message);
    }
}

fn about_tails(fit: &OneStepFit, document: &mut Document) {
    let (Some(inflation), Some(input), Some(n)) = (fit.heavy_tails(), &document.input, document.n) else {
        return;
    };
    let worth = input.rows_used as f64 / inflation;
    if n > OVERCONFIDENT * worth {
        let message = message!(
            "the rows have heavier tails than Gaussian ones, so the statistics vary {} times as much as \
             the tests presume and p-values are too small; give `effective-n={}`, or look for outlying \
             rows",
            format!("{:.1}", n / worth),
            format!("{worth:.0}")
        );
        document.warn("heavy-tails", message);
    }
}

fn penalty(penalties: &Penalties) -> String {
    let how = match penalties.rule() {
        PenaltyRule::Given => return format!("{}, as given", number(penalties.median())),
        PenaltyRule::Unpenalized => return "none, since the rows outnumber the nodes enough".to_owned(),
        PenaltyRule::CrossValidated => "cross-validated for each node",
        PenaltyRule::Panel => "cross-validated on a panel of nodes",
        _ => "by the rate sqrt(log K / n)",
    };
    format!("{how}; median {}", number(penalties.median()))
}

fn surest(confidence: f64, fit: &OneStepFit, document: &mut Document) {
    let edges = fit.tests().iter().filter(|test| test.rejected);
    let Some(test) = edges.max_by(|a, b| a.z.abs().total_cmp(&b.z.abs())) else { return };
    let [a, b] = [test.a, test.b].map(|node| shortened(&document.node_names()[node], 20).into_owned());
    let [value, lower, upper] = [test.weight, test.lower, test.upper].map(number);
    let level = (1e6 * confidence).round() / 1e4;
    document.say("Surest", format!("{a} – {b}: {value}, {level}% interval {lower} to {upper}"));
}

fn quoted(names: &[String], indices: impl IntoIterator<Item = usize>) -> String {
    list(indices.into_iter().map(|index| format!("'{}'", names[index])), SHOWN)
}

fn about_members(moments: &ClusterMoments, document: &mut Document) {
    if !moments.flipped().is_empty() {
        let message = format!(
            "changed the sign of {} that opposed the rest of the cluster, as reverse-keyed items do: {}; each \
             cluster points the way of most of its members",
            count(moments.flipped().len(), "variable"),
            quoted(&document.variables, moments.flipped().iter().copied())
        );
        document.warn("flipped-variables", message);
    }
    let has_unlike_units = |members: &Vec<usize>| {
        let variances = || members.iter().map(|&a| moments.variances()[a]);
        variances().fold(0.0, f64::max) > UNLIKE_UNITS.powi(2) * variances().fold(f64::INFINITY, f64::min)
    };
    let groups = moments.partition().groups();
    let mixed: Vec<usize> = (0..groups.len()).filter(|&k| has_unlike_units(&groups[k])).collect();
    if !mixed.is_empty() {
        let message = message!(
            "standard deviations differ over {}-fold within cluster {}, so the widest members decide the \
             average; if their units differ, give `standardize`",
            UNLIKE_UNITS,
            quoted(&document.nodes, mixed)
        );
        document.warn("mixed-units", message);
    }
}

fn about_noise(variance: Variance, moments: &ClusterMoments, document: &mut Document) {
    let sizes = moments.partition().sizes();
    let singles: Vec<usize> = (0..sizes.len()).filter(|&k| sizes[k] == 1).collect();
    if !singles.is_empty() {
        let message = format!(
            "a cluster of one variable shows nothing of its noise, which was taken as 0, so the variable itself \
             stands for the latent one: {}",
            quoted(&document.nodes, singles)
        );
        document.warn("single-variable-cluster", message);
    }
    let (noise, latent) = (moments.average_noise(), moments.latent_covariance());
    let noisy: Vec<usize> = (0..sizes.len()).filter(|&k| noise[k] > NOISY * latent[(k, k)]).collect();
    if variance == Variance::Paper {
        let message = "the paper's variance leaves out the noise in the cluster averages, so unless the clusters \
                       are large its p-values are too small; the default counts it";
        document.warn("paper-variance", message);
    } else if !noisy.is_empty() {
        let message = format!(
            "the noise in the average is over half of the latent variance in cluster {}, so its tests may be \
             conservative and its intervals wide; larger clusters help",
            quoted(&document.nodes, noisy)
        );
        document.warn("noisy-clusters", message);
    }
}

fn about_repairs(graph: GraphKind, fit: &OneStepFit, document: &mut Document) {
    if let Some(eigenvalue) = fit.repaired_eigenvalue() {
        let (code, remedy) = match graph {
            GraphKind::Latent => (
                "indefinite-latent-covariance",
                message!("; use fewer or larger clusters, or `graph=average`"),
            ),
            _ => ("indefinite-matrix", crate::Message::default()),
        };
        let message = message!(
            "the nodes' covariance was indefinite (smallest eigenvalue {}), and its eigenvalues were \
             raised to 1e-5; weights and intervals are unreliable{}",
            number(eigenvalue),
            remedy
        );
        document.warn(code, message);
    }
    if !fit.replaced_diagonals().is_empty() {
        let message = message!(
            "CLIME's diagonal was not positive for {}, so the inverse of the residual variance stood in; \
             try another `lambda`, or the default `variance`",
            quoted(document.node_names(), fit.replaced_diagonals().iter().copied())
        );
        document.warn("replaced-diagonal", message);
    }
    let programs = [Some(fit.row_penalties()), fit.column_penalties()];
    let dense = programs.into_iter().flatten().map(Penalties::dense).max_by_key(|nodes| nodes.len());
    if let Some(dense) = dense.filter(|nodes| !nodes.is_empty()) {
        let message = format!(
            "the tests presume that a node has few neighbours, and the fits of {} are too dense for this many \
             rows, so their p-values may be too small: {}",
            count(dense.len(), "node"),
            quoted(document.node_names(), dense.iter().copied())
        );
        document.warn("dense-neighbourhoods", message);
    }
}
