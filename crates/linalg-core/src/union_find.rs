//! Connected components, built one link at a time.

/// Disjoint sets of the items `0..len`.
#[derive(Debug, Clone)]
pub struct UnionFind {
    parent: Vec<usize>,
}

impl UnionFind {
    /// Every item alone.
    pub fn new(len: usize) -> Self {
        Self { parent: (0..len).collect() }
    }

    /// The lowest item in an item's set.
    #[inline]
    pub fn root(&mut self, mut item: usize) -> usize {
        while self.parent[item] != item {
            self.parent[item] = self.parent[self.parent[item]];
            item = self.parent[item];
        }
        item
    }

    /// Merges the sets of two items.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parent[a.max(b)] = a.min(b);
    }

    /// Each item's set, numbered by first appearance.
    pub fn labels(mut self) -> Vec<usize> {
        let mut labels = vec![0; self.parent.len()];
        for (label, members) in self.groups().into_iter().enumerate() {
            members.into_iter().for_each(|item| labels[item] = label);
        }
        labels
    }

    /// The sets in order of first appearance, each in ascending order.
    pub fn groups(&mut self) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_of_root = vec![0; self.parent.len()];
        for item in 0..self.parent.len() {
            let root = self.root(item);
            if root == item {
                group_of_root[item] = groups.len();
                groups.push(Vec::new());
            }
            groups[group_of_root[root]].push(item);
        }
        groups
    }
}
