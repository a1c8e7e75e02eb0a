//! Agglomerative clustering.

use faer::MatRef;
use linalg_core::Error;
use linalg_core::internal::{UnionFind, check_at_least, check_covariance, check_k, check_symmetric};
use serde::{Deserialize, Serialize};

use super::pairs::{Pairs, difference_variance};
use crate::Partition;

/// The distance between two clusters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Linkage {
    /// That of their closest members.
    Single,
    /// The mean over their members.
    Average,
    /// That of their farthest members.
    Complete,
    /// The root of twice the rise in the sum of squares, as in SciPy's `ward` and R's `ward.D2`.
    #[default]
    Ward,
}

/// Hierarchical clustering: merges the two closest clusters until one is left.
///
/// ```
/// use clustering::{Hierarchical, Linkage, faer::mat};
///
/// let distances = mat![[0.0, 1.0, 5.0], [1.0, 0.0, 3.0], [5.0, 3.0, 0.0]];
/// let tree = Hierarchical::new(Linkage::Average).fit(distances.as_ref())?;
/// assert_eq!(tree.cut(2)?.labels(), [0, 0, 1]);
/// assert_eq!(tree.merges()[1].height, 4.0);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hierarchical {
    /// The distance between two clusters.
    pub linkage: Linkage,
}

/// One step of a [`Dendrogram`] of `p` items. Nodes below `p` are the items, and merge `i` makes node `p + i`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Merge {
    /// The two nodes, the smaller first.
    pub nodes: [usize; 2],
    /// The distance between them.
    pub height: f64,
    /// The number of items in both.
    pub size: usize,
}

/// The result of [`Hierarchical`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct Dendrogram {
    merges: Vec<Merge>,
}

impl Hierarchical {
    /// Clustering with the given linkage.
    pub fn new(linkage: Linkage) -> Self {
        Self { linkage }
    }

    /// Clusters items by a symmetric matrix of distances, whose diagonal is ignored.
    pub fn fit(&self, distances: MatRef<'_, f64>) -> Result<Dendrogram, Error> {
        let p = distances.ncols();
        check_at_least("items", 1, p)?;
        check_symmetric(distances)?;
        for column in 0..p {
            if let Some(row) = (column + 1..p).find(|&row| distances[(row, column)] < 0.0) {
                let (expected, value) = ("a distance of at least 0", distances[(row, column)]);
                return Err(Error::InvalidEntry { row, column, expected, value });
            }
        }
        self.link(Pairs::from_fn(p, |a, b| distances[(b, a)]))
    }

    /// Clusters variables by the standard deviations of their differences: `√(2 − 2r)` for a correlation.
    pub fn fit_covariance(&self, covariance: MatRef<'_, f64>) -> Result<Dendrogram, Error> {
        check_covariance(covariance)?;
        self.link(Pairs::from_fn(covariance.ncols(), |a, b| {
            difference_variance(covariance, a, b).max(0.0).sqrt()
        }))
    }

    pub(super) fn link(&self, mut distances: Pairs) -> Result<Dendrogram, Error> {
        // Ward's updates square the distances, and kodama panics on the NaN that follows an overflow.
        if !distances.values.iter().all(|&distance| distance < 1e140) {
            return Err(Error::Numerical { what: "hierarchical clustering" });
        }
        let method = match self.linkage {
            Linkage::Single => kodama::Method::Single,
            Linkage::Average => kodama::Method::Average,
            Linkage::Complete => kodama::Method::Complete,
            Linkage::Ward => kodama::Method::Ward,
        };
        let tree = kodama::linkage(&mut distances.values, distances.items, method);
        let merge = |step: &kodama::Step<f64>| Merge {
            nodes: [step.cluster1, step.cluster2],
            height: step.dissimilarity,
            size: step.size,
        };
        Ok(Dendrogram { merges: tree.steps().iter().map(merge).collect() })
    }
}

impl Dendrogram {
    /// The merges, lowest first, as in SciPy's linkage matrix.
    pub fn merges(&self) -> &[Merge] {
        &self.merges
    }

    /// The clusters when exactly `k` are left.
    pub fn cut(&self, k: usize) -> Result<Partition, Error> {
        let p = self.merges.len() + 1;
        check_k(k, p)?;
        let mut sets = UnionFind::new(2 * p - 1);
        for (step, merge) in self.merges[..p - k].iter().enumerate() {
            merge.nodes.iter().for_each(|&node| sets.join(node, p + step));
        }
        Ok(Partition::from_labels((0..p).map(|item| sets.root(item))))
    }
}
