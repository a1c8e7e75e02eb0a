//! Running a command, and saving its result. R keeps a result as plain values, so that `saveRDS` keeps it too.

use analysis::faer::Mat;
use analysis::{Document, Error, Spelling};
use call::frames::{Column, Frame, frame};
use call::{Call, Destination, kept};
use report::Report;
use savvy::{FunctionSexp, ListSexp, NullSexp, OwnedIntegerSexp, OwnedLogicalSexp, OwnedRealSexp, Sexp};
use serde_json::{Value, json};

use crate::tables::source;
use crate::values::{field, from_r, list, list_of, matrix, matrix_to_r, optional, strings, texts, to_r};
use crate::work::{Outcome, work};

const FRAMES: [&str; 9] =
    ["nodes", "edges", "group_edges", "features", "tests", "enrichment", "scores", "hubs", "traits"];

/// A result in the pieces that R holds.
struct Pieces {
    json: String,
    /// The summary, the warnings, and the fields that are not frames.
    plain: Value,
    frames: Vec<(&'static str, Frame)>,
    numbers: Option<Mat<f64>>,
}

impl Pieces {
    fn new(mut document: Document) -> Result<Self, Error> {
        let (json, summary) = (kept::json(&document)?, Report::new(&document).summary(Spelling::R));
        let (codes, warnings): (Vec<_>, Vec<_>) = kept::warnings(&document, Spelling::R).into_iter().unzip();
        let frames = FRAMES.into_iter().filter_map(|name| Some((name, frame(&document, name)?))).collect();
        let numbers = kept::numbers(&document).map(|numbers| numbers.to_owned());
        (document.edges, document.tests, document.enrichment) = (None, None, None);
        (document.scores, document.hubs, document.traits) = (None, Vec::new(), None);
        document.display = Default::default();
        let groups: Vec<Value> = std::mem::take(&mut document.groups)
            .into_iter()
            .map(|group| json!({ "name": group.name, "n": group.n, "diagonal": group.diagonal }))
            .collect();
        document.further.extend((!groups.is_empty()).then(|| ("groups".to_owned(), groups.into())));
        let plain = json!({ "summary": summary, "codes": codes, "warnings": warnings, "fields": document });
        Ok(Self { json, plain, frames, numbers })
    }
}

fn column_to_r(column: &Column) -> savvy::Result<Sexp> {
    let integers = |values: &[usize], first: i32| {
        OwnedIntegerSexp::try_from_slice(
            values.iter().map(|&value| value as i32 + first).collect::<Vec<_>>(),
        )?
        .into()
    };
    match column {
        Column::Nodes(places) => integers(places, 1),
        Column::Counts(values) => integers(values, 0),
        Column::Numbers(values) => OwnedRealSexp::try_from_slice(values)?.into(),
        Column::Truths(values) => OwnedLogicalSexp::try_from_slice(values)?.into(),
        Column::Texts(values) => texts(values.iter().map(String::as_str)),
    }
}

fn destination(
    request: &ListSexp,
    command: &str,
    inputs: Vec<std::path::PathBuf>,
) -> Outcome<Option<Destination>> {
    let formats = strings(&field(request, "formats")?);
    let folder = optional::<&str>(request, "out")?;
    Ok(folder.map(|folder| Destination::new(folder.into(), command, &formats, inputs)).transpose()?)
}

pub fn run(request: &ListSexp, tick: &FunctionSexp) -> Outcome<Sexp> {
    let mut call = Call::new(field(request, "command")?)?;
    for (name, value) in field::<ListSexp>(request, "options")?.iter() {
        call.set(name, from_r(value))?;
    }
    for (name, table) in field::<ListSexp>(request, "tables")?.iter() {
        call.give(name, source(name, &table.try_into()?)?)?;
    }
    let destination = destination(request, call.command().name, call.paths())?;
    let Pieces { json, plain, frames, numbers } = work(tick, move |watcher| {
        let mut document = call.run(Some(watcher))?;
        call.colour(&mut document)?;
        destination.map(|destination| destination.write(&document)).transpose()?;
        Pieces::new(document)
    })?;
    let frame_to_r =
        |frame: &Frame| list_of(frame.iter().map(|(name, column)| (name.as_str(), column)), column_to_r);
    Ok(list(&[
        ("json", &|| texts([json.as_str()].into_iter())),
        ("plain", &|| to_r(&plain)),
        ("frames", &|| list_of(frames.iter().map(|(name, frame)| (*name, frame)), frame_to_r)),
        ("numbers", &|| {
            numbers.as_ref().map_or_else(|| NullSexp.into(), |numbers| matrix_to_r(numbers.as_ref()))
        }),
    ])?)
}

pub fn save(request: &ListSexp, tick: &FunctionSexp) -> Outcome<Sexp> {
    let numbers = optional(request, "numbers")?.map(|numbers| matrix(&numbers)).transpose()?;
    let document = kept::restore(field(request, "json")?, numbers)?;
    let inputs = strings(&field(request, "inputs")?).into_iter().map(Into::into).collect();
    let destination = destination(request, &document.command, inputs)?;
    work(tick, move |_| destination.map(|destination| destination.write(&document)).transpose())?;
    Ok(list(&[])?)
}
