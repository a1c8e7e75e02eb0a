//! Several tables, each prepared on its own but all in one way.

use faer::Mat;
use rayon::prelude::*;

use super::account::Account;
use super::factor::{Factor, all_columns, columns};
use super::options::Transform;
use super::{Defaults, Input, confounds, design};
use crate::context::Context;
use crate::document::{Dropped, InputRecord};
use crate::options::choose;
use crate::text::{count, list};
use crate::{Data, Document, Error, InputOptions, Message};

/// The files that are analysed.
pub(super) struct Files<'a> {
    pub names: Vec<String>,
    pub inputs: Vec<Input<'a>>,
    /// What was read and how it was prepared, for the variables that at least half of the files have.
    pub document: Document,
    pub design: Option<Design>,
}

/// What the design says of each file.
pub(crate) struct Design {
    pub group_names: Vec<String>,
    pub groups: Vec<usize>,
    pub persons: Vec<usize>,
    pub covariates: Mat<f64>,
}

pub(super) fn load<'a>(
    data: &'a Data,
    args: &InputOptions,
    by: Option<&str>,
    defaults: Defaults,
    context: &'a Context<'a>,
) -> Result<Files<'a>, Error> {
    data.origin.seconds.inspect(|&seconds| context.add_seconds("read", seconds));
    if args.top_variance.is_some() {
        return Err(Error::input(message!(
            "`top-variance` would keep other variables in each file; choose them with `include`"
        )));
    }
    let (mut args, mut account) = (args.clone(), Account::default());
    let mut files: Vec<(String, &Data)> =
        data.files.iter().map(|(name, file)| (name.clone(), file)).collect();
    let design = match (data.design.as_deref(), by) {
        (Some(table), _) => {
            let joined = design::join(table, &data.files)?;
            let rows: Vec<usize> = joined.iter().map(|(row, _)| *row).collect();
            for ((name, _), (row, identifier)) in files.iter_mut().zip(&joined) {
                if rows.iter().filter(|other| *other == row).count() == 1 {
                    name.clone_from(identifier);
                }
            }
            let read = |by| read_design(table, rows, by, &mut files, &mut args, &mut account, context);
            by.map(read).transpose()?
        }
        (None, Some(_)) => {
            return Err(Error::input(message!(
                "with several files, `by` names a column of a table with a row for each; give `design`"
            )));
        }
        (None, None) => None,
    };
    if design.as_ref().is_some_and(|design| design.covariates.ncols() > 0) && !defaults.compares_groups {
        return Err(Error::input(message!(
            "a column of the design is the same for all rows of a file, so only `covgraph differ` can adjust for it; drop it from `adjust-for`"
        )));
    }
    require_like_columns(&files)?;
    let inputs = load_alike(&files, args, defaults, context)?;
    let names: Vec<String> = files.into_iter().map(|(name, _)| name).collect();
    let mut document = describe(&names, &inputs)?;
    account.settings.iter().for_each(|(option, value)| document.set(option, value));
    account.warnings.into_iter().for_each(|(code, message)| document.warn(code, message));
    if !account.steps.is_empty() {
        document.say("Between files", Message::joined(&account.steps));
    }
    Ok(Files { names, inputs, document, design })
}

/// Leaves out the files of no group, and takes from `args` what names the design's columns.
fn read_design(
    table: &Data,
    mut rows: Vec<usize>,
    by: &str,
    files: &mut Vec<(String, &Data)>,
    args: &mut InputOptions,
    account: &mut Account,
    context: &Context<'_>,
) -> Result<Design, Error> {
    let all = all_columns(table);
    let is_here = |pattern: &String| table_io::matching(std::slice::from_ref(pattern), &all).is_ok();
    let subject = args.subject.take_if(|pattern| is_here(pattern));
    let adjusted: Vec<String> = args.adjust_for.extract_if(.., |pattern| is_here(pattern)).collect();
    let groups = Factor::named(table, "by", Some(by))?
        .ok_or_else(|| table.refuse(message!("`by` names none of its columns")))?;
    let persons = Factor::named(table, "subject", subject.as_deref())?;

    let is_known = |row: usize| {
        [Some(&groups), persons.as_ref()].iter().flatten().all(|column| column.codes[row].is_some())
    };
    let mut each = rows.iter();
    let unknown: Vec<String> = files
        .extract_if(.., |_| each.next().is_some_and(|&row| !is_known(row)))
        .map(|(name, _)| name)
        .collect();
    rows.retain(|&row| is_known(row));
    if !unknown.is_empty() {
        account.warn(
            "missing-group",
            message!("left out {}, whose group or subject the design lacks", list(&unknown, 6)),
        );
    }
    let groups = groups.of_rows(&rows);
    if groups.levels.len() < 2 {
        let found = count(groups.levels.len(), "group");
        return Err(table.refuse(message!(
            "`by`: '{}' has {} among these files, and at least 2 are needed",
            groups.name,
            found
        )));
    }
    account.set("by", groups.name.as_str());
    persons.iter().for_each(|persons| account.set("subject", persons.name.as_str()));
    let covariates = match &columns(table, "adjust-for", &adjusted)?[..] {
        [] => Mat::zeros(rows.len(), 0),
        names => confounds::of_rows("adjust-for", &table.only(names), table, &rows, account, context)?,
    };
    let persons = persons
        .map_or_else(|| rows.clone(), |persons| persons.of_rows(&rows).codes.into_iter().flatten().collect());
    Ok(Design {
        groups: groups.codes.into_iter().flatten().collect(),
        group_names: groups.levels,
        persons,
        covariates,
    })
}

/// Without names, a variable that one file lacks would shift all those after it.
fn require_like_columns(files: &[(String, &Data)]) -> Result<(), Error> {
    let is_unnamed = |file: &Data| file.names.iter().zip(1..).all(|(name, at)| *name == format!("V{at}"));
    let widths: Vec<usize> = files.iter().map(|(_, file)| file.names.len()).collect();
    let usual = commonest(&widths);
    match files.iter().find(|(_, file)| Some(file.names.len()) != usual && is_unnamed(file)) {
        None => Ok(()),
        Some((_, file)) => Err(file.refuse(message!(
            "it has {} without names where most files have {}, so they cannot be matched; name them, check \
             `variables-in`, or leave the file out",
            count(file.names.len(), "variable"),
            usual.unwrap_or(0)
        ))),
    }
}

fn commonest<T: PartialEq + Clone>(values: &[T]) -> Option<T> {
    values.iter().rev().max_by_key(|value| values.iter().filter(|other| other == value).count()).cloned()
}

/// Where the files would choose differently, the transform and then the correlation are those of most.
fn load_alike<'a>(
    files: &[(String, &'a Data)],
    mut args: InputOptions,
    defaults: Defaults,
    context: &'a Context<'a>,
) -> Result<Vec<Input<'a>>, Error> {
    let load_all = |args: &InputOptions| {
        let load = |&(_, file): &(String, &'a Data)| {
            let input = super::load(file, args, defaults, context).map_err(|error| file.own(error))?;
            input.dependence().map_err(|error| file.own(error))?;
            Ok(input)
        };
        // Collected in order, so that the first bad file is the one that is named.
        files
            .par_iter()
            .map(load)
            .collect::<Vec<Result<_, Error>>>()
            .into_iter()
            .collect::<Result<Vec<_>, _>>()
    };
    let mut inputs = load_all(&args)?;
    let transform = |input: &Input<'_>| {
        let setting = input.account.settings.iter().find(|(option, _)| option == "transform");
        setting.and_then(|(_, word)| choose(word)).unwrap_or(Transform::None)
    };
    let transforms: Vec<Transform> = inputs.iter().map(transform).collect();
    if transforms.iter().any(|&own| own != transforms[0]) {
        args.transform = commonest(&transforms);
        inputs = load_all(&args)?;
    }
    let kinds: Vec<_> = inputs.iter().map(|input| input.preparation.correlation).collect();
    if kinds.iter().any(|&own| own != kinds[0]) {
        args.correlation = commonest(&kinds);
        inputs = load_all(&args)?;
    }
    Ok(inputs)
}

/// The first file's account, with one warning of each kind for all files.
fn describe(names: &[String], inputs: &[Input<'_>]) -> Result<Document, Error> {
    let mut documents: Vec<Document> = inputs.iter().map(|input| input.start_document("", None)).collect();
    let (mut variables, mut files_with) = (Vec::new(), std::collections::HashMap::new());
    for name in inputs.iter().flat_map(Input::names) {
        *files_with.entry(name).or_insert_with(|| {
            variables.push(name.clone());
            0
        }) += 1;
    }
    let is_common = |name: &String| 2 * files_with[name] >= inputs.len().max(4);
    let rare: Vec<String> = variables.extract_if(.., |name| !is_common(name)).collect();
    for (name, input) in names.iter().zip(inputs) {
        let shared = input.names().iter().filter(|name| is_common(name)).count();
        if shared < 2 || 2 * shared < variables.len() {
            return Err(Error::input(message!(
                "{} shares only {} with the other files, which are matched by name; its own are {}; correct the \
                 names, or leave the file out",
                name,
                count(shared, "variable"),
                list(input.names(), 4)
            )));
        }
    }

    let mut all = Document::new("", None, variables);
    let warnings: Vec<_> = documents
        .iter_mut()
        .zip(names)
        .flat_map(|(own, name)| own.warnings.drain(..).map(move |warning| (name, warning)))
        .collect();
    for (name, warning) in &warnings {
        if all.warnings.iter().all(|said| said.code != warning.code) {
            let mut alike: Vec<_> = warnings
                .iter()
                .filter(|(_, other)| other.code == warning.code)
                .map(|(name, _)| name)
                .collect();
            alike.dedup();
            let others = if alike.len() > 1 {
                format!(", and likewise in {}", count(alike.len() - 1, "other file"))
            } else {
                String::new()
            };
            all.warn(&warning.code, message!("in {}{}: {}", name, others, warning.message.clone()));
        }
    }
    let rows = |of: fn(&InputRecord) -> usize| documents.iter().flat_map(|own| &own.input).map(of).sum();
    all.input =
        Some(InputRecord { rows_read: rows(|own| own.rows_read), rows_used: rows(|own| own.rows_used) });
    let first = documents.swap_remove(0);
    all.dropped = first.dropped.into_iter().filter(|column| !files_with.contains_key(&column.name)).collect();
    all.dropped.extend(
        rare.iter().map(|name| Dropped { name: name.clone(), reason: "in too few files".to_owned() }),
    );
    if !rare.is_empty() {
        all.warn("rare-variables", format!("left out {}: too few of the files have them", list(&rare, 10)));
    }
    all.settings = first.settings;
    all.set("files", inputs.len());
    let lines: Vec<Message> = first.display.summary.into_iter().map(|line| line.text).collect();
    all.say("First file", Message::joined(&lines));
    Ok(all)
}
