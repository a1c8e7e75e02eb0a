//! What only the summary and the report need. Its form may change between releases.

use std::collections::{BTreeMap, HashMap};

use faer::Mat;
use linalg_core::Graph;
use serde::{Deserialize, Deserializer, Serialize};

/// The most rows that a picture of a matrix has: about three pixels each.
const MOST_BINS: usize = 240;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Display {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub summary: Vec<Line>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matrix: Option<BinnedMatrix>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node_groups: Option<Grouping>,
    /// The wording or full name of each variable that has one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// Edges that are smaller in size are left out of the figures and the GraphML.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<BorrowedLayout>,
    /// For `matrix.csv`, when there is no graph to put there.
    #[serde(skip)]
    pub correlations: Option<Mat<f64>>,
}

/// Another release's `display` may have another form, and the result is still good without it.
pub fn or_nothing<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Display, D::Error> {
    Ok(serde_json::from_value(serde_json::Value::deserialize(deserializer)?).unwrap_or_default())
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Line {
    pub label: String,
    pub text: crate::Message,
}

/// What another result's figure has for this result's nodes.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BorrowedLayout {
    /// None for a node that the other result lacks.
    pub positions: Vec<Option<[f64; 2]>>,
    /// The least distance between two nodes.
    pub spacing: f64,
    /// The number of each community's colour, if it has one.
    pub colours: Vec<Option<usize>>,
}

impl BorrowedLayout {
    /// Whether a saved layout is one of this many nodes, within [−1, 1].
    pub fn fits(&self, nodes: usize) -> bool {
        self.positions.len() == nodes
            && (1e-4..=2.0).contains(&self.spacing)
            && self.positions.iter().flatten().flatten().all(|x| x.abs() <= 1.0)
    }
}

/// Groups to colour the nodes by. A node need not have one.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Grouping {
    pub names: Vec<String>,
    pub groups: Vec<Option<usize>>,
}

impl Grouping {
    /// From the name of each node's group.
    pub fn of(named: &[Option<&str>]) -> Self {
        let (mut names, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |group: &str| {
            *numbers.entry(group.to_owned()).or_insert_with(|| {
                names.push(group.to_owned());
                names.len() - 1
            })
        };
        let groups = named.iter().map(|group| group.map(&mut number)).collect();
        Self { names, groups }
    }

    /// Of equally common groups, the first.
    pub fn commonest_among(&self, nodes: &[usize]) -> Option<usize> {
        let commonest = self.groups_among(nodes).first()?.0;
        self.names.iter().position(|name| name == commonest)
    }

    /// The groups among some nodes, each with its count, the commonest first.
    pub fn groups_among(&self, nodes: &[usize]) -> Vec<(&String, usize)> {
        super::parts::tally(&self.names, nodes.iter().filter_map(|&node| self.groups[node]))
    }
}

/// Simulated numbers, one column for each variable.
#[derive(Debug)]
#[non_exhaustive]
pub enum Table {
    /// One row for each observation.
    Observations(Mat<f64>),
    /// A correlation matrix, for a generator that draws no rows.
    Correlations(Mat<f64>),
}

impl Table {
    /// The numbers, of either kind.
    pub fn values(&self) -> faer::MatRef<'_, f64> {
        let (Self::Observations(values) | Self::Correlations(values)) = self;
        values.as_ref()
    }
}

/// A symmetric matrix in a given order, averaged over runs of neighbours, its diagonal left out.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BinnedMatrix {
    pub bins: usize,
    /// The lower triangle row by row, in thousandths.
    pub thousandths: Vec<i32>,
}

impl BinnedMatrix {
    pub fn of_entries(order: &[usize], entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut sums = Sums::new(order);
        for a in 0..order.len() {
            for b in a + 1..order.len() {
                sums.add(a, b, entry(b, a));
            }
        }
        sums.means(1.0)
    }

    /// The edge weights, in units of the largest mean, since a sparse graph's means are tiny.
    /// Returns that unit too.
    pub fn of_graph(order: &[usize], graph: &Graph) -> (Self, f64) {
        let mut sums = Sums::new(order);
        for edge in graph.edges() {
            sums.add(edge.a, edge.b, edge.weight);
        }
        let largest = sums.each_mean().fold(0.0, |largest: f64, mean| largest.max(mean.abs()));
        let unit = if largest > 0.0 { largest } else { 1.0 };
        (sums.means(unit), unit)
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        f64::from(self.thousandths[cell(row, column)]) / 1000.0
    }

    /// Whether a saved matrix has the size that it claims.
    pub fn is_whole(&self) -> bool {
        self.bins <= 4 * MOST_BINS && self.thousandths.len() == cell(self.bins, 0)
    }
}

fn cell(row: usize, column: usize) -> usize {
    let (high, low) = if row < column { (column, row) } else { (row, column) };
    high * (high + 1) / 2 + low
}

struct Sums {
    bin_of: Vec<usize>,
    sizes: Vec<usize>,
    totals: Vec<f64>,
}

impl Sums {
    fn new(order: &[usize]) -> Self {
        let bins = order.len().div_ceil(order.len().div_ceil(MOST_BINS).max(1));
        let (mut bin_of, mut sizes) = (vec![0; order.len()], vec![0; bins]);
        for (place, &variable) in order.iter().enumerate() {
            bin_of[variable] = place * bins / order.len();
            sizes[bin_of[variable]] += 1;
        }
        Self { bin_of, sizes, totals: vec![0.0; cell(bins, 0)] }
    }

    fn add(&mut self, a: usize, b: usize, value: f64) {
        if value.is_finite() {
            self.totals[cell(self.bin_of[a], self.bin_of[b])] += value;
        }
    }

    fn each_mean(&self) -> impl Iterator<Item = f64> {
        (0..self.sizes.len()).flat_map(move |row| {
            (0..=row).map(move |column| {
                let size = self.sizes[row];
                let pairs = if row == column { size * (size - 1) / 2 } else { size * self.sizes[column] };
                self.totals[cell(row, column)] / pairs.max(1) as f64
            })
        })
    }

    fn means(&self, unit: f64) -> BinnedMatrix {
        let thousandths = self.each_mean().map(|mean| (1000.0 * mean / unit).round() as i32).collect();
        BinnedMatrix { bins: self.sizes.len(), thousandths }
    }
}
