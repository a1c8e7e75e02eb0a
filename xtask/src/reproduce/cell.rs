//! Cells: what names one, and what a run found there.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// The parameters of a cell, such as `k=3;n=100`. Their order matters only for display.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Setting(Vec<(String, String)>);

impl Setting {
    pub fn new() -> Self {
        Self::default()
    }

    /// This setting and one more parameter. Numbers are compared by value, so `1.0` is `1`.
    #[must_use]
    pub fn with(&self, name: &str, value: impl Display) -> Self {
        let value = value.to_string();
        let value = value.parse::<f64>().map_or(value, |number| number.to_string());
        let mut setting = self.without(&[name]);
        setting.0.push((name.to_owned(), value));
        setting
    }

    pub(super) fn without(&self, names: &[&str]) -> Self {
        Self(self.0.iter().filter(|(name, _)| !names.contains(&name.as_str())).cloned().collect())
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.text(name)?.parse().ok()
    }

    pub fn is(&self, name: &str, value: impl Display) -> bool {
        self.text(name) == Self::new().with(name, value).text(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// The same for settings that differ only in order.
    pub(super) fn identity(&self) -> String {
        let mut sorted = self.clone();
        sorted.0.sort();
        sorted.to_string()
    }

    /// "k = 3, n = 100".
    pub(super) fn prose(&self) -> String {
        self.to_string().replace('=', " = ").replace(';', ", ")
    }
}

impl Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> = self.0.iter().map(|(name, value)| format!("{name}={value}")).collect();
        formatter.write_str(&pairs.join(";"))
    }
}

/// The place of a cell within its paper.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Place {
    pub table: String,
    pub metric: String,
    pub method: String,
    pub setting: Setting,
    /// Empty for the stated design.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub variant: String,
}

impl Place {
    pub fn of(cell: &Cell) -> Self {
        let Cell { table, metric, method, setting, .. } = cell.clone();
        Self { table, metric, method, setting, variant: String::new() }
    }

    /// The same under every variant.
    pub fn identity(&self) -> String {
        format!("table {}, {} of {} at {}", self.table, self.metric, self.method, self.setting.identity())
    }
}

/// Our result in one cell. It does not hold the published value, so no statement can depend on that.
#[derive(Clone, Debug)]
pub struct Cell {
    pub table: String,
    pub metric: String,
    pub method: String,
    pub setting: Setting,
    pub mean: f64,
    /// The standard error of the mean, from two replicates on.
    pub se: Option<f64>,
    pub replicates: usize,
}

impl Cell {
    pub(super) fn of(place: Place, values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let se = (values.len() > 1).then(|| (squares / (count - 1.0) / count).sqrt());
        let Place { table, metric, method, setting, .. } = place;
        Self { table, metric, method, setting, mean, se, replicates: values.len() }
    }
}

/// The cells of one paper, under one variant, that have at least one replicate.
pub struct Cells(pub(super) Vec<Cell>);

impl Cells {
    pub fn iter(&self) -> impl Iterator<Item = &Cell> {
        self.0.iter()
    }

    /// The cells of one method, in the order in which the experiments recorded them.
    pub fn of<'a>(
        &'a self,
        table: &'a str,
        metric: &'a str,
        method: &'a str,
    ) -> impl Iterator<Item = &'a Cell> {
        self.iter().filter(move |cell| cell.table == table && cell.metric == metric && cell.method == method)
    }

    pub fn get<'a>(
        &'a self,
        table: &'a str,
        metric: &'a str,
        method: &'a str,
        setting: &Setting,
    ) -> Option<&'a Cell> {
        let identity = setting.identity();
        self.of(table, metric, method).find(|cell| cell.setting.identity() == identity)
    }
}

/// Gathers items under their keys, in the order of each key's first appearance.
pub(super) fn grouped<T>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> String) -> Vec<Vec<T>> {
    let mut positions = std::collections::HashMap::new();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let position = *positions.entry(key(&item)).or_insert(groups.len());
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(item);
    }
    groups
}
