//! The user's numbers, with their names and what else is known of them.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::sync::Arc;

use faer::Mat;
use serde_json::Value;
use table_io::{Categories, Labels, Matrix, Note, Table, TextColumn};

use crate::text::count;
use crate::{Error, Message, Named};

/// Gives the groups of the variables that are analysed. A file may list them in order, without names.
type FindLabels = Arc<dyn Fn(&[String]) -> Result<Named<Labels>, Error> + Send + Sync>;

/// Observations in rows and variables in columns, or a square matrix between the variables.
///
/// [`InputOptions::input_kind`](crate::InputOptions::input_kind) says which. A [`Table`] or a [`Matrix`] that
/// was read from a file converts to it.
#[derive(Clone)]
pub struct Data {
    pub(crate) values: Mat<f64>,
    pub(crate) names: Vec<String>,
    pub(crate) row_names: Option<Vec<String>>,
    pub(crate) text_columns: Vec<TextColumn>,
    pub(crate) categories: Vec<Categories>,
    /// Under the names of the variables that have one.
    pub(crate) wording: BTreeMap<String, String>,
    pub(crate) format: String,
    pub(crate) notes: Vec<Note>,
    pub(crate) origin: Origin,
    pub(crate) confounds: Option<Box<Data>>,
    pub(crate) traits: Option<Box<Data>>,
    pub(crate) clusters: Option<FindLabels>,
    pub(crate) bridge_groups: Option<FindLabels>,
    /// The named tables of several subjects, in place of any numbers here.
    pub(crate) files: Vec<(String, Data)>,
    pub(crate) design: Option<Box<Data>>,
}

/// How the data were obtained.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    /// What errors call them.
    pub name: Option<String>,
    /// The reading options that were given.
    pub settings: Vec<(String, Value)>,
    pub seconds: Option<f64>,
}

impl Data {
    /// One name for each column of `values`. NaN is a missing value.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>, values: Mat<f64>) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        if names.len() != values.ncols() {
            let (given, columns) = (count(names.len(), "name"), count(values.ncols(), "column"));
            return Err(Error::input(format!("there are {given} for {columns}; give one for each")));
        }
        let mut seen = HashSet::new();
        for (column, name) in names.iter().enumerate() {
            if !seen.insert(name) {
                return Err(Error::input(format!("two columns are named '{name}'; rename one")));
            }
            if let Some(row) = values.col_as_slice(column).iter().position(|value| value.is_infinite()) {
                let place = format!("row {} of '{name}'", row + 1);
                return Err(Error::input(format!(
                    "{place} is infinite; correct it, or make it NaN if it is missing"
                )));
            }
        }
        Ok(Self { values, ..Self::without_values(&names, "numbers in memory", &[]) })
    }

    /// Two tables or more, each with its name, such as one for each subject. Variables are matched by name.
    ///
    /// [`Fit`](crate::Fit) gives each a network, and [`Differ`](crate::Differ) compares groups of them.
    pub fn of_files(files: impl IntoIterator<Item = (impl Into<String>, Self)>) -> Result<Self, Error> {
        let mut files: Vec<(String, Self)> =
            files.into_iter().map(|(name, file)| (name.into(), file)).collect();
        let mut seen = HashSet::new();
        if let Some((name, _)) = files.iter().find(|(name, _)| !seen.insert(name)) {
            return Err(Error::input(format!("{name} is given twice; give each table once")));
        }
        if files.len() < 2 {
            return Err(Error::input("a study needs at least 2 tables"));
        }
        for (name, file) in &mut files {
            file.origin.name.get_or_insert_with(|| name.clone());
        }
        Ok(Self { files, ..Self::without_values(&[], "", &[]) })
    }

    /// With a row for each of [several tables](Self::of_files), found by an identifier that occurs in the table's name.
    #[must_use]
    pub fn with_design(self, design: Self) -> Self {
        Self { design: Some(Box::new(design)), ..self }
    }

    fn without_values(names: &[String], format: &str, notes: &[Note]) -> Self {
        Self {
            values: Mat::new(),
            names: names.to_vec(),
            row_names: None,
            text_columns: Vec::new(),
            categories: Vec::new(),
            wording: BTreeMap::new(),
            format: format.to_owned(),
            notes: notes.to_vec(),
            origin: Origin::default(),
            confounds: None,
            traits: None,
            clusters: None,
            bridge_groups: None,
            files: Vec::new(),
            design: None,
        }
    }

    /// The names of the columns of numbers.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// With columns to regress out, and a row for each observation. Text columns are categories.
    #[must_use]
    pub fn with_confounds(self, confounds: Self) -> Self {
        Self { confounds: Some(Box::new(confounds)), ..self }
    }

    /// With columns to test each community's score against, for [`Fit`](crate::Fit), and a row for each observation.
    #[must_use]
    pub fn with_traits(self, traits: Self) -> Self {
        Self { traits: Some(Box::new(traits)), ..self }
    }

    /// With a known cluster for each variable, for [`Infer`](crate::Infer).
    #[must_use]
    pub fn with_clusters(self, clusters: Named<Labels>) -> Self {
        self.with_clusters_by(move |_| Ok(clusters.clone()))
    }

    /// The same, once the variables that are analysed are known.
    #[doc(hidden)]
    #[must_use]
    pub fn with_clusters_by(
        self,
        find: impl Fn(&[String]) -> Result<Named<Labels>, Error> + Send + Sync + 'static,
    ) -> Self {
        Self { clusters: Some(Arc::new(find)), ..self }
    }

    /// With the groups between which an edge counts as a bridge, for [`Fit`](crate::Fit), in place of the communities.
    #[must_use]
    pub fn with_bridge_groups(self, groups: Named<Labels>) -> Self {
        self.with_bridge_groups_by(move |_| Ok(groups.clone()))
    }

    /// The same, once the variables that are analysed are known.
    #[doc(hidden)]
    #[must_use]
    pub fn with_bridge_groups_by(
        self,
        find: impl Fn(&[String]) -> Result<Named<Labels>, Error> + Send + Sync + 'static,
    ) -> Self {
        Self { bridge_groups: Some(Arc::new(find)), ..self }
    }

    /// With what errors call the data, the options that they were read with, and how long that took.
    #[doc(hidden)]
    #[must_use]
    pub fn read_from(self, name: String, settings: Vec<(String, Value)>, seconds: f64) -> Self {
        Self { origin: Origin { name: Some(name), settings, seconds: Some(seconds) }, ..self }
    }

    /// Only the columns with these names.
    pub(crate) fn only(&self, names: &[String]) -> Self {
        let numbers: Vec<usize> =
            (0..self.names.len()).filter(|&at| names.contains(&self.names[at])).collect();
        let own: Vec<String> = numbers.iter().map(|&at| self.names[at].clone()).collect();
        Self {
            values: linalg_core::internal::select_columns(self.values.as_ref(), &numbers),
            text_columns: self
                .text_columns
                .iter()
                .filter(|text| names.contains(&text.name))
                .cloned()
                .collect(),
            origin: self.origin.clone(),
            ..Self::without_values(&own, &self.format, &[])
        }
    }

    /// The same error, with the name of these data if it lacks that.
    pub(crate) fn own(&self, error: Error) -> Error {
        match &self.origin.name {
            Some(name) if !error.to_string().starts_with(name) => error.within(name),
            _ => error,
        }
    }

    /// An error about these data.
    pub(crate) fn refuse(&self, message: impl Into<Message>) -> Error {
        Error::input(message!("{}: {}", self.origin.name.as_deref().unwrap_or("the table"), message.into()))
    }
}

impl From<Table> for Data {
    fn from(table: Table) -> Self {
        let head = Self::without_values(table.names(), table.format(), table.notes());
        let worded = |name: &String| Some((name.clone(), table.wording(name)?.to_owned()));
        Self {
            row_names: table.row_names().map(<[String]>::to_vec),
            text_columns: table.text_columns().to_vec(),
            categories: table.categories().to_vec(),
            wording: table.names().iter().filter_map(worded).collect(),
            values: table.into_values(),
            ..head
        }
    }
}

impl From<Matrix> for Data {
    fn from(matrix: Matrix) -> Self {
        let head = Self::without_values(matrix.names(), matrix.format(), matrix.notes());
        Self { values: matrix.into_values(), ..head }
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Data").field("names", &self.names).finish_non_exhaustive()
    }
}
