//! The methods paragraph: what was done and chosen, in the words of a paper. It follows from the result alone.

mod references;

use serde_json::Value;

use self::references::*;
use crate::document::{Document, Methods};
use crate::text::{count, grouped, list, number, percent};

struct Writer<'a> {
    document: &'a Document,
    sentences: Vec<String>,
    cited: Vec<Reference>,
}

/// Nothing for a command that analyses no table.
pub(crate) fn of(document: &Document) -> Option<Methods> {
    let mut writer = Writer { document, sentences: Vec::new(), cited: Vec::new() };
    let steps: &[fn(&mut Writer<'_>) -> Option<String>] = match document.command.as_str() {
        "fit" => &[
            data,
            correlations,
            preparation,
            estimator,
            hidden,
            communities,
            traits,
            centralities,
            bootstrap,
            case_dropping,
            redundancy,
        ],
        "infer" => &[data, correlations, preparation, tests],
        "differ" => &[data, correlations, preparation, differences],
        _ => return None,
    };
    for step in steps {
        let sentence = step(&mut writer);
        writer.sentences.extend(sentence);
    }
    let seed = writer.setting("seed").map(|seed| format!(", with seed {seed}")).unwrap_or_default();
    writer.sentences.push(format!("All analyses were run in covgraph {}{seed}.", document.version));
    let mut references: Vec<String> =
        writer.cited.iter().map(|reference| reference.full.to_owned()).collect();
    references.sort();
    references.dedup();
    Some(Methods { paragraph: writer.sentences.join(" "), references })
}

impl Writer<'_> {
    fn cite(&mut self, reference: Reference) -> &'static str {
        self.cited.push(reference);
        reference.short
    }

    /// As text, unless it is absent or off.
    fn setting(&self, name: &str) -> Option<String> {
        let plain = |value: &Value| match value {
            Value::String(text) => text.clone(),
            Value::Number(x) if x.is_f64() => number(x.as_f64().unwrap_or_default()),
            other => other.to_string(),
        };
        match self.document.settings.get(name)? {
            Value::Null | Value::Bool(false) => None,
            Value::Array(all) => Some(list(all.iter().map(plain), 12)),
            value => Some(plain(value)),
        }
    }
}

fn data(writer: &mut Writer<'_>) -> Option<String> {
    let document = writer.document;
    let mut text = format!("We analysed {}", count(document.variables.len(), "variable"));
    let rows = document.input.as_ref().map_or(0, |input| input.rows_used);
    if rows > 0 {
        text += &format!(" in {}", count(rows, "observation"));
    }
    if let Some(n) = document.n.filter(|n| (n - rows as f64).abs() >= 0.5) {
        text +=
            &format!(" ({}n = {})", if rows > 0 { "effective " } else { "" }, grouped(n.round() as usize));
    }
    if let Some(files) = writer.setting("files") {
        text += &format!(" from {files} files");
    }
    if let Some(by) = writer.setting("by") {
        let sizes = document.groups.iter().map(|group| format!("{}: {}", group.name, grouped(group.n)));
        text += &format!(", grouped by {by} ({})", list(sizes, 12));
    }
    Some(text + ".")
}

fn correlations(writer: &mut Writer<'_>) -> Option<String> {
    let measure = match writer.setting("correlation")?.as_str() {
        "polychoric" => format!(
            "polychoric correlations between ordinal variables, and polyserial or Pearson correlations for any others ({})",
            writer.cite(OLSSON)
        ),
        "pearson" if writer.setting("no-standardize").is_some() => "covariances".to_owned(),
        "pearson" => "Pearson correlations".to_owned(),
        "spearman" => "Spearman correlations".to_owned(),
        "kendall" => format!("transformed Kendall correlations ({})", writer.cite(SKEPTIC)),
        "skeptic" => format!("transformed Spearman correlations ({})", writer.cite(SKEPTIC)),
        _ => format!("correlations of normal scores ({})", writer.cite(NONPARANORMAL)),
    };
    let rows = match writer.setting("missing-by").as_deref() {
        Some("rows") => "the complete observations",
        _ => "all observations available for each pair",
    };
    Some(format!("Dependence was measured by {measure}, from {rows}."))
}

fn preparation(writer: &mut Writer<'_>) -> Option<String> {
    let regressed = |name| writer.setting(name).map(|columns| format!("adjusted for {columns}"));
    let steps = [
        writer
            .setting("transform")
            .filter(|how| how != "none")
            .map(|how| format!("applied the {how} transform")),
        regressed("adjust-for"),
        regressed("confounds"),
        writer
            .setting("subject")
            .map(|column| format!("took observations with the same {column} to be one person's")),
        writer
            .setting("remove-components")
            .filter(|k| k != "0")
            .map(|k| format!("removed {k} principal components")),
        writer
            .setting("effective-n")
            .filter(|n| n != "rows")
            .map(|_| "allowed for dependence between observations".into()),
    ];
    let steps: Vec<String> = steps.into_iter().flatten().collect();
    (!steps.is_empty()).then(|| format!("We {}.", steps.join(", and ")))
}

fn estimator(writer: &mut Writer<'_>) -> Option<String> {
    let (document, lambda) = (writer.document, writer.setting("lambda"));
    let method = match document.method.as_deref()? {
        _ if document.further.contains_key("blocks") => format!(
            "the graphical lasso ({}) in overlapping blocks of variables, with a penalty for each pair learnt by empirical Bayes",
            writer.cite(GLASSO)
        ),
        "sbm-glasso" => format!(
            "the graphical lasso ({}), with a penalty for each pair learnt by empirical Bayes under a stochastic block model",
            writer.cite(GLASSO)
        ),
        "glasso" => format!("the graphical lasso ({})", writer.cite(GLASSO)),
        "joint-glasso" => {
            format!("the {} graphical lasso ({})", writer.setting("penalty")?, writer.cite(JOINT))
        }
        "cluster-glasso" => format!("the cluster graphical lasso ({})", writer.cite(CLUSTER_GLASSO)),
        "comggl1" | "comggl2" => {
            format!("the community-based group graphical lasso ({})", writer.cite(COMGGL))
        }
        other => format!("the method {other}"),
    };
    let choice = match writer.setting("select").as_deref() {
        Some("ebic") => format!(
            ", chosen by the extended BIC with γ = {} ({})",
            writer.setting("ebic-gamma")?,
            writer.cite(EBIC)
        ),
        Some("stars") => format!(", chosen by StARS ({})", writer.cite(STARS)),
        Some(_) => ", chosen by cross-validation".to_owned(),
        None => String::new(),
    };
    let penalty = match (lambda, writer.setting("lambda2")) {
        _ if document.method.as_deref() == Some("sbm-glasso") => String::new(),
        (Some(first), Some(second)) => format!(" at penalties of {first} and {second}{choice}"),
        (Some(lambda), None) => format!(" at a penalty of {lambda}{choice}"),
        (None, _) => choice,
    };
    let edges = count(document.edges.as_ref()?.graph().edge_count(), "edge");
    Some(match document.further.get("expected_false_edges").and_then(Value::as_f64) {
        _ if !document.groups.is_empty() => format!(
            "Networks of partial correlations were estimated by {method}{penalty}. The common network holds the {edges} that most of them have."
        ),
        Some(false_ones) if document.further.get("rough_probabilities") == Some(&Value::Bool(false)) => {
            format!(
                "A network of partial correlations was estimated by {method}. It has {edges}, of which about {false_ones:.0} are expected to be false."
            )
        }
        _ => format!("A network of partial correlations was estimated by {method}{penalty}. It has {edges}."),
    })
}

fn hidden(writer: &mut Writer<'_>) -> Option<String> {
    let factors = count(writer.document.hidden.as_ref()?.rank, "hidden factor");
    let how = match (writer.setting("hidden-penalty"), writer.setting("hidden").as_deref()) {
        (Some(penalty), _) => format!("at a trace penalty of {penalty}"),
        (None, Some("auto")) => "their number chosen from the data".to_owned(),
        (None, _) => "their number fixed beforehand".to_owned(),
    };
    Some(format!(
        "The network is the sparse part of a sparse plus low-rank model ({}) with {factors}, {how}.",
        writer.cite(LOW_RANK)
    ))
}

fn traits(writer: &mut Writer<'_>) -> Option<String> {
    let tests = count(writer.document.traits.as_ref()?.len(), "test");
    Some(format!(
        "Each community's first principal component was correlated with each trait, and the p-values of the {tests} \
         were adjusted for the false discovery rate ({}).",
        writer.cite(BENJAMINI_HOCHBERG)
    ))
}

fn communities(writer: &mut Writer<'_>) -> Option<String> {
    let is_long = writer.document.warnings.iter().any(|warning| warning.code == "long-graph");
    let how = match writer.document.method.as_deref()? {
        _ if writer.document.further.contains_key("blocks") => {
            "Grouping the variables by the factor that each follows".to_owned()
        }
        _ if is_long => "Agglomerative clustering of the network".to_owned(),
        method if method == "sbm-glasso" || !writer.document.groups.is_empty() => {
            format!("A degree-corrected block model ({})", writer.cite(BLOCK_MODEL))
        }
        "glasso" => "Spectral clustering of the network".to_owned(),
        _ => "The same fit".to_owned(),
    };
    Some(format!("{how} gave {}.", count(writer.document.k?, "community")))
}

fn centralities(writer: &mut Writer<'_>) -> Option<String> {
    let found = writer.document.centralities.as_ref()?;
    let mut kinds = vec![format!("strength and expected influence ({})", writer.cite(INFLUENCE))];
    kinds.extend(
        (!found.closeness.is_empty()).then(|| format!("closeness and betweenness ({})", writer.cite(PATHS))),
    );
    let groups = if writer.setting("bridge-groups").is_some() { "given groups" } else { "communities" };
    kinds.extend(
        (!found.bridge_strength.is_empty())
            .then(|| format!("bridge centralities between the {groups} ({})", writer.cite(BRIDGES))),
    );
    kinds.extend(
        (!found.predictability.is_empty())
            .then(|| format!("predictability ({})", writer.cite(PREDICTABILITY))),
    );
    Some(format!("For each node we computed {}.", kinds.join("; ")))
}

fn bootstrap(writer: &mut Writer<'_>) -> Option<String> {
    let resamples =
        writer.document.stability.as_ref().map(|found| found.resamples).filter(|&count| count > 0)?;
    Some(format!(
        "The analysis was repeated on {}, for 95% percentile intervals of the edges, the centralities and their differences ({}).",
        count(resamples, "bootstrap resample"),
        writer.cite(BOOTNET)
    ))
}

fn case_dropping(writer: &mut Writer<'_>) -> Option<String> {
    let (subsamples, found) =
        (writer.setting("case-drop")?, &writer.document.stability.as_ref()?.case_dropping);
    let each = found.iter().map(|(name, coefficient)| format!("{} {coefficient:.2}", name.replace('_', " ")));
    Some(format!(
        "From {subsamples} case-dropping subsamples, the correlation stability coefficients ({}) were: {}.",
        writer.cite(BOOTNET),
        list(each, usize::MAX)
    ))
}

fn redundancy(writer: &mut Writer<'_>) -> Option<String> {
    let Document { redundant, variables, .. } = writer.document;
    let pairs = redundant.iter().map(|pair| format!("{} and {}", variables[pair.a], variables[pair.b]));
    (!redundant.is_empty()).then(|| {
        format!(
            "By their weighted topological overlap ({}), these were redundant: {}.",
            writer.cite(REDUNDANCY),
            list(pairs, 6)
        )
    })
}

fn error_rate(writer: &mut Writer<'_>) -> Option<String> {
    let procedure =
        if writer.setting("procedure")? == "by" { BENJAMINI_YEKUTIELI } else { BENJAMINI_HOCHBERG };
    let rate = percent(writer.document.settings.get("fdr")?.as_f64()?);
    Some(format!("at a false discovery rate of {rate} ({})", writer.cite(procedure)))
}

fn tests(writer: &mut Writer<'_>) -> Option<String> {
    let nodes = match writer.document.method.as_deref()? {
        "latent" => "the clusters' latent variables",
        "average" => "the clusters' averages",
        _ => "variables",
    };
    let found = count(writer.document.edges.as_ref()?.graph().edge_count(), "edge");
    let (source, rate) = (writer.cite(ONE_STEP), error_rate(writer)?);
    Some(format!(
        "Each pair of {nodes} was tested for direct dependence with a one-step estimator ({source}), which gave {found} {rate}."
    ))
}

fn differences(writer: &mut Writer<'_>) -> Option<String> {
    let (document, rate) = (writer.document, error_rate(writer)?);
    let (overall, tests) = (document.overall.as_ref()?, document.tests.as_ref()?);
    let unit = if writer.setting("files").is_some() { "files" } else { "observations" };
    Some(format!(
        "The groups' partial correlations were compared by {} permutations of the {unit}, in the manner of the network comparison test ({}), \
         for their structure (p = {}) and their overall strength (p = {}). Of {}, {} differed {rate}.",
        writer.setting("permutations")?,
        writer.cite(COMPARISON),
        number(overall.structure_p),
        number(overall.strength_p),
        count(tests.len(), "pair"),
        grouped(tests.iter().filter(|test| test.rejected).count()),
    ))
}
