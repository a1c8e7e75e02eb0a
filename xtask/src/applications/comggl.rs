//! Section 9 of Pircalabelu and Claeskens (Tables 4–6 and Figure 6), on a brain scan and on stock returns.

use std::path::Path;

use anyhow::Result;
use clustering::{Agreement, CaiLi, Linkage, Partition};
use faer::{Mat, MatRef};
use graph_est::{
    ClusterGlasso, Comggl, ComgglSolver, ComgglStep, ComgglVariant, Glasso, GlassoFit, SecondStep, TwoStep,
};
use linalg_core::Silent;
use rayon::prelude::*;

use crate::data::{DataFolder, Groups};
use crate::{markdown, workspace};
use report::internal::chart::{self, Panel, Point, Scale, Series};

/// The share of pairs that the paper's penalties leave as edges.
const DENSITY: f64 = 0.08;
const COUNTS: std::ops::RangeInclusive<usize> = 4..=12;
const RELAXATION_TOLERANCE: f64 = 1e-2;
const TRACED_ITERATIONS: usize = 150;
const VARIANTS: [(&str, ComgglVariant); 2] =
    [("ComGGL1", ComgglVariant::Semidefinite), ("ComGGL2", ComgglVariant::LogDet)];

/// Each method's name and communities.
type Found = Vec<(String, Partition)>;

struct Study {
    s: Mat<f64>,
    n: f64,
    glasso: GlassoFit,
    groups: Groups,
    truth: Partition,
}

pub fn run(data: &DataFolder, out: &Path) -> Result<String> {
    let mut page = format!(
        "# Pircalabelu and Claeskens: communities against known groups\n\nThe paper compares its communities with the \
         lobes of a brain scan that is not public. These are the same analyses on Pearson correlations. As there, λ1 \
         leaves about 8% of the pairs as edges, λ2 is half of it and λ3 is 1. The semidefinite programs are solved to \
         {RELAXATION_TOLERANCE}. A star marks ComGGL with each variable's row of eigenvectors scaled to length 1, as \
         `covgraph fit` has it.\n\n"
    );
    for (name, groups) in [("fmri", "networks"), ("stocks", "sectors")] {
        let study = Study::new(data, name)?;
        let graph = study.glasso.graph();
        page += &format!(
            "## {name}\n\n{} variables in {} {groups}. At λ1 = {} the glasso has {} edges, {:.1}% of the pairs.\n\n",
            study.truth.len(),
            study.truth.k(),
            study.glasso.lambda(),
            graph.edge_count(),
            100.0 * graph.density()
        );
        page += &study.by_count()?;
        let mut found = study.communities(None)?;
        found.push(("CORD".into(), study.second_step(SecondStep::Cord, None)?));
        page += &study.homogeneity(&found)?;
        page += &between_methods(&found)?;
        if name == "fmri" {
            workspace::write(&out.join("comggl-convergence.svg"), traces(&study)?)?;
            page +=
                "### Figure 6: convergence of the printed ADMM\n\n![Convergence](comggl-convergence.svg)\n\n";
        }
    }
    Ok(page)
}

/// The glasso at the largest penalty, in hundredths, that reaches the paper's density.
fn glasso_at_density(s: MatRef<'_, f64>) -> Result<GlassoFit> {
    let mut fit = Glasso::new(1.0).fit(s)?;
    for hundredths in (1..=50).rev() {
        fit = Glasso::new(f64::from(hundredths) / 100.0).fit_from(s, fit.precision())?;
        if fit.graph().density() >= DENSITY {
            break;
        }
    }
    Ok(fit)
}

impl Study {
    fn new(data: &DataFolder, name: &str) -> Result<Self> {
        let (table, groups) = (data.table(name)?, data.groups(name)?);
        let s = linalg_core::correlation(table.as_ref())?;
        let glasso = glasso_at_density(s.as_ref())?;
        Ok(Self { s, n: table.nrows() as f64, glasso, truth: Partition::from_labels(&groups.labels), groups })
    }

    fn comggl(&self, variant: ComgglVariant, k: Option<usize>) -> Comggl {
        let mut options = Comggl::new(variant, self.glasso.lambda(), 0.5 * self.glasso.lambda());
        (options.k, options.tolerance, options.membership_tolerance) = (k, 1e-4, RELAXATION_TOLERANCE);
        options
    }

    fn second_step(&self, second: SecondStep, k: Option<usize>) -> Result<Partition> {
        let mut options = TwoStep::new(self.glasso.lambda(), second);
        (options.k, options.sdp_tolerance) = (k, Some(RELAXATION_TOLERANCE));
        Ok(options.fit_after(&self.glasso, self.n)?.partition().clone())
    }

    /// By ComGGL and sbmSDP, and by GSBM if K is to be estimated.
    fn communities(&self, k: Option<usize>) -> Result<Found> {
        let mut found = Found::new();
        for (star, normalize) in [("", false), ("*", true)] {
            for (name, variant) in VARIANTS {
                let mut options = self.comggl(variant, k);
                options.normalize_embedding = normalize;
                found.push((format!("{name}{star}"), options.fit(self.s.as_ref())?.partition().clone()));
            }
        }
        found.push(("sbmSDP".into(), self.second_step(SecondStep::AminiLevina, k)?));
        if k.is_none() {
            found.push(("GSBM".into(), self.second_step(SecondStep::CaiLi, k)?));
        }
        Ok(found)
    }

    /// Table 4.
    fn by_count(&self) -> Result<String> {
        // Its solution does not depend on K.
        let mut cai_li = CaiLi::new(*COUNTS.start());
        cai_li.tolerance = RELAXATION_TOLERANCE;
        let relaxed = cai_li.fit(&self.glasso.graph())?;
        let at = |k: usize| {
            let mut found = self.communities(Some(k))?;
            found.push(("GSBM".into(), relaxed.partition_into(k, cai_li.seed)?));
            for linkage in [Linkage::Single, Linkage::Average, Linkage::Complete] {
                let mut options = ClusterGlasso::new(self.glasso.lambda());
                (options.k, options.linkage) = (Some(k), linkage);
                found.push((format!("{linkage:?}"), options.clusters(self.s.as_ref(), &Silent)?));
            }
            Ok(found)
        };
        let all: Vec<Found> = COUNTS.into_par_iter().map(at).collect::<Result<_>>()?;
        let mut rows = Vec::new();
        for (k, found) in COUNTS.zip(&all) {
            let cells = found.iter().map(|(_, partition)| indices(&self.truth, partition));
            rows.push([Ok(k.to_string())].into_iter().chain(cells).collect::<Result<_>>()?);
        }
        Ok("### Table 4: pair F1 / adjusted Rand index, with K given\n\nThe last three are the cluster glasso's \
            linkages.\n\n"
            .to_owned()
            + &markdown::table(&header("K", &all[0]), rows))
    }

    /// Table 5.
    fn homogeneity(&self, found: &Found) -> Result<String> {
        let agreements = found.iter().map(|(_, partition)| Agreement::new(&self.truth, partition));
        let agreements: Vec<Agreement> = agreements.collect::<Result<_, _>>()?;
        let row = |name: String, cell: &dyn Fn(usize) -> String| {
            [name].into_iter().chain((0..found.len()).map(cell)).collect::<Vec<_>>()
        };
        let scores: Vec<Vec<f64>> = agreements.iter().map(Agreement::homogeneity).collect();
        let mut rows = Vec::new();
        for (group, (name, size)) in self.groups.names.iter().zip(self.truth.sizes()).enumerate() {
            rows.push(row(format!("{name} ({size})"), &|method| format!("{:.2}", scores[method][group])));
        }
        let mean = |method: usize| scores[method].iter().sum::<f64>() / self.truth.k() as f64;
        rows.push(row("Average".into(), &|method| format!("{:.2}", mean(method))));
        rows.push(row("Communities found".into(), &|method| found[method].1.k().to_string()));
        rows.push(row("Adjusted Rand".into(), &|method| {
            format!("{:.2}", agreements[method].adjusted_rand())
        }));
        Ok("### Table 5: homogeneity, with K estimated\n\nA group's size over the number of communities that it \
            meets. One community of everything would score highest, so the adjusted Rand index stands below.\n\n"
            .to_owned()
            + &markdown::table(&header("Group (size)", found), rows))
    }
}

fn header<'a>(corner: &'a str, found: &'a [(String, Partition)]) -> Vec<&'a str> {
    [corner].into_iter().chain(found.iter().map(|(name, _)| name.as_str())).collect()
}

fn indices(first: &Partition, second: &Partition) -> Result<String> {
    let agreement = Agreement::new(first, second)?;
    Ok(format!("{:.2} / {:.2}", agreement.pair_f1(), agreement.adjusted_rand()))
}

/// Table 6.
fn between_methods(found: &Found) -> Result<String> {
    let mut rows = Vec::new();
    for (row, (name, first)) in found[..found.len() - 1].iter().enumerate() {
        let cell =
            |column: usize| if column > row { indices(first, &found[column].1) } else { Ok(String::new()) };
        rows.push([Ok(name.clone())].into_iter().chain((1..found.len()).map(cell)).collect::<Result<_>>()?);
    }
    Ok("### Table 6: pair F1 / adjusted Rand index between the methods\n\n".to_owned()
        + &markdown::table(&header("", &found[1..]), rows))
}

/// Figure 6.
fn traces(study: &Study) -> Result<String> {
    let run = |(name, variant): (&'static str, ComgglVariant)| {
        let mut options = study.comggl(variant, None);
        // K is held only in the second half of the allowed iterations, which is not shown.
        (options.solver, options.max_iterations) = (ComgglSolver::Admm, 2 * TRACED_ITERATIONS);
        Ok((name, options.fit(study.s.as_ref())?))
    };
    let fits: Vec<_> = VARIANTS.into_par_iter().map(run).collect::<Result<_>>()?;
    let panel = |label: &str, y_scale, value: fn(&ComgglStep) -> f64| {
        let point = |(iteration, step)| Point { x: iteration as f64, y: value(step), error: 0.0 };
        let series = fits.iter().map(|(name, fit)| Series {
            name: (*name).to_owned(),
            points: (1..=TRACED_ITERATIONS).zip(fit.trace()).map(point).collect(),
        });
        let (title, x_label, y_label) = (String::new(), "Iteration".to_owned(), label.to_owned());
        Panel { title, x_label, y_label, x_scale: Scale::Linear, y_scale, series: series.collect() }
    };
    let panels = [
        panel("Objective", Scale::Linear, |step| step.objective),
        panel("‖Θ − Θ̃‖", Scale::Log, |step| step.precision_gap),
        panel("‖X − X̃‖", Scale::Log, |step| step.membership_gap),
        panel("Communities", Scale::Linear, |step| step.k as f64),
    ];
    Ok(chart::svg("The printed ADMM on fmri, with K estimated", &panels))
}
