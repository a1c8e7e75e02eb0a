//! Several groups or subjects, on the same variables.

use faer::Mat;
use linalg_core::internal::{Cholesky, multiply, select};

pub(crate) use super::files::Design;
use super::{Defaults, Input, files};
use crate::context::Context;
use crate::text::{grouped, list};
use crate::{Data, Document, Error, InputOptions};

pub(crate) struct Study<'a> {
    /// What was read, and how it was prepared.
    pub document: Document,
    /// The groups or, where files are not grouped, the files.
    pub members: Vec<Member<'a>>,
    /// The mean of the members' matrices.
    pub pooled: Input<'a>,
    pub units: Units<'a>,
}

pub(crate) struct Member<'a> {
    pub name: String,
    /// Its rows, or its files.
    pub size: usize,
    pub input: Input<'a>,
    /// The variables that it has no values of. Its matrix has there what the other members imply.
    pub lacks: Vec<usize>,
}

/// What the members are made of.
pub(crate) enum Units<'a> {
    Rows(Box<Input<'a>>),
    GroupedFiles(Vec<Member<'a>>, Design),
    Files,
}

/// Whether the data call for a network for each group or file.
pub(crate) fn is_study(data: &Data, by: Option<&str>) -> bool {
    by.is_some() || !data.files.is_empty()
}

impl<'a> Study<'a> {
    pub fn load(
        data: &'a Data,
        args: &InputOptions,
        by: Option<&str>,
        defaults: Defaults,
        context: &'a Context<'a>,
    ) -> Result<Self, Error> {
        let mut study = match data.files.is_empty() {
            true => Self::of_rows(super::load_by(data, args, by, defaults, context)?, context),
            false => Self::of_files(files::load(data, args, by, defaults, context)?),
        }?;
        study.document.n = Some(study.pooled.n()?);
        let sizes = study.members.iter().map(|member| format!("{} ({})", member.name, grouped(member.size)));
        match study.units {
            Units::Files => {
                study.document.say("Files", format!("{}, with their rows: {}", sizes.len(), list(sizes, 3)))
            }
            Units::Rows(_) => study.document.say("Groups", format!("with their rows: {}", list(sizes, 6))),
            Units::GroupedFiles(..) => {
                study.document.say("Groups", format!("with their files: {}", list(sizes, 6)))
            }
        }
        Ok(study)
    }

    fn of_rows(whole: Input<'a>, context: &'a Context<'a>) -> Result<Self, Error> {
        let Some(groups) = whole.groups() else {
            return Err(Error::input(message!(
                "`by` needs the observations; give each group's matrix as a file of its own"
            )));
        };
        whole.require_matrices(2.0 * groups.names.len() as f64, "each group's correlations")?;
        context.hold(2.0 * whole.bytes());
        let (mut members, mut places) = (Vec::new(), Vec::new());
        for (group, (name, rows)) in groups.names.iter().zip(&groups.rows).enumerate() {
            let input = whole.of_rows(rows.clone(), None, context);
            let input = input.map_err(|error| error.within(&format!("group '{name}'")))?;
            members.push(Member { name: name.clone(), size: rows.len(), input, lacks: Vec::new() });
            let lacks = groups.lacks(group, whole.as_read());
            places.push((0..lacks.len()).map(|a| (!lacks[a]).then_some(a)).collect());
        }
        let mut document = whole.start_document("", None);
        let pooled = align(&mut members, &places, &mut document)?;
        Ok(Self { document, members, pooled, units: Units::Rows(Box::new(whole)) })
    }

    fn of_files(files: files::Files<'a>) -> Result<Self, Error> {
        let files::Files { names, inputs, mut document, design } = files;
        inputs[0].require_matrices(2.0 * inputs.len() as f64, "each file's correlations")?;
        let places_in = |input: &Input<'_>| {
            let own: std::collections::HashMap<&String, usize> = input.names().iter().zip(0..).collect();
            document.variables.iter().map(|name| own.get(name).copied()).collect()
        };
        let places: Vec<Vec<Option<usize>>> = inputs.iter().map(places_in).collect();
        let member = |(name, input): (String, Input<'a>)| {
            let size = input.sample().map_or(input.n()? as usize, |sample| sample.rows());
            Ok(Member { name, size, input, lacks: Vec::new() })
        };
        let mut files = names.into_iter().zip(inputs).map(member).collect::<Result<Vec<_>, Error>>()?;
        let pooled = align(&mut files, &places, &mut document)?;
        let Some(design) = design else {
            return Ok(Self { document, members: files, pooled, units: Units::Files });
        };
        let of_group = |(group, name): (usize, &String)| {
            let own: Vec<&Member<'a>> = files
                .iter()
                .zip(&design.groups)
                .filter(|(_, own)| **own == group)
                .map(|(file, _)| file)
                .collect();
            let all: Vec<Option<usize>> = (0..pooled.names().len()).map(Some).collect();
            let input = pool(&own, &vec![all; own.len()], pooled.names())?;
            let lacks = own[0]
                .lacks
                .iter()
                .copied()
                .filter(|a| own.iter().all(|file| file.lacks.contains(a)))
                .collect();
            Ok(Member { name: name.clone(), size: own.len(), input, lacks })
        };
        let members = design.group_names.iter().enumerate().map(of_group).collect::<Result<_, Error>>()?;
        Ok(Self { document, members, pooled, units: Units::GroupedFiles(files, design) })
    }
}

/// Puts every member on the document's variables, whose `places` among its own are given, and pools them.
fn align<'a>(
    members: &mut [Member<'a>],
    places: &[Vec<Option<usize>>],
    document: &mut Document,
) -> Result<Input<'a>, Error> {
    let names = &document.variables;
    let pooled = pool(&members.iter().collect::<Vec<_>>(), places, names)?;
    for (member, places) in members.iter_mut().zip(places) {
        member.lacks = (0..places.len()).filter(|&a| places[a].is_none()).collect();
        if !member.lacks.is_empty() || member.input.names() != names {
            let matrix = completed(&member.input, places, &pooled)?;
            member.input = member.input.with_matrix(names.clone(), matrix, member.input.n()?);
        }
    }
    let lacking = members.iter().filter(|member| !member.lacks.is_empty());
    let each: Vec<String> = lacking
        .map(|own| format!("{} lacks {}", own.name, list(own.lacks.iter().map(|&a| &names[a]), 3)))
        .collect();
    if !each.is_empty() {
        let message = format!(
            "{}; such a variable has no edge there, and is filled in from the others where a number is needed",
            list(each, 6)
        );
        document.warn("absent-variables", message);
    }
    Ok(pooled)
}

/// Each entry's mean over the members that have both variables, weighted by their sample sizes.
fn pool<'a>(
    members: &[&Member<'a>],
    places: &[Vec<Option<usize>>],
    names: &[String],
) -> Result<Input<'a>, Error> {
    let p = names.len();
    let (mut sums, mut weights, mut total) = (Mat::<f64>::zeros(p, p), Mat::<f64>::zeros(p, p), 0.0);
    for (member, places) in members.iter().zip(places) {
        let (matrix, n) = (member.input.matrix()?, member.input.n()?);
        let present = || places.iter().enumerate().filter_map(|(a, own)| Some((a, (*own)?)));
        for ((b, j), (a, i)) in present().flat_map(|column| present().map(move |row| (column, row))) {
            sums[(a, b)] += n * matrix[(i, j)];
            weights[(a, b)] += n;
        }
        total += n;
    }
    let mean = Mat::from_fn(p, p, |a, b| {
        if weights[(a, b)] > 0.0 { sums[(a, b)] / weights[(a, b)] } else { f64::from(a == b) }
    });
    Ok(members[0].input.with_matrix(names.to_vec(), mean, total))
}

/// A member's matrix, as it would be if the variables that it lacks depended on the rest as they do in the pool.
fn completed(input: &Input<'_>, places: &[Option<usize>], pooled: &Input<'_>) -> Result<Mat<f64>, Error> {
    let (pooled, p) = (pooled.matrix()?, places.len());
    let present: Vec<usize> = (0..p).filter(|&a| places[a].is_some()).collect();
    let own = select(input.matrix()?, &places.iter().flatten().copied().collect::<Vec<_>>());
    let shared = select(pooled, &present);
    // The pool is singular if all members together have fewer rows than variables.
    let mut ridged = shared.clone();
    (0..present.len()).for_each(|a| ridged[(a, a)] *= 1.001);
    let links = Mat::from_fn(p, present.len(), |a, at| pooled[(a, present[at])]);
    let mut slopes = multiply(links.as_ref(), Cholesky::from_owned(ridged)?.inverse().as_ref());
    for (at, &a) in present.iter().enumerate() {
        slopes.row_mut(a).fill(0.0);
        slopes[(a, at)] = 1.0;
    }
    let change = multiply(multiply(slopes.as_ref(), (own - shared).as_ref()).as_ref(), slopes.transpose());
    Ok(Mat::from_fn(p, p, |a, b| pooled[(a, b)] + 0.5 * (change[(a, b)] + change[(b, a)])))
}
