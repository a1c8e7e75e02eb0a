//! The order in which a sparse matrix is eliminated, and where its factor has entries.

use std::ops::Range;

use faer::MatMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::graph::Adjacency;
use crate::{Error, Graph};

/// An order of the nodes by approximate minimum degree, and what a factor in that order costs.
pub struct Elimination {
    order: Vec<usize>,
    ranks: Vec<usize>,
    /// The factor's entries below the diagonal, or a few more.
    pub fill: f64,
    /// The multiplications that make it.
    pub work: f64,
}

impl Elimination {
    /// It takes memory of the order of the graph, whatever the fill.
    pub fn of(graph: &Graph) -> Result<Self, Error> {
        let p = graph.node_count();
        let (mut starts, rows): (_, Vec<usize>) =
            (vec![0; p + 1], graph.edges().map(|edge| edge.b).collect());
        graph.edges().for_each(|edge| starts[edge.a + 1] += 1);
        (0..p).for_each(|a| starts[a + 1] += starts[a]);
        let pattern = SymbolicSparseColMatRef::new_checked(p, p, &starts, None, &rows);
        let (mut order, mut ranks) = (vec![0; p], vec![0; p]);
        let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(p, rows.len()));
        let costs =
            amd::order(&mut order, &mut ranks, pattern, Default::default(), MemStack::new(&mut scratch))
                .map_err(|_| Error::Numerical { what: "the ordering of a sparse matrix" })?;
        Ok(Self { order, ranks, fill: costs.n_div, work: costs.n_mult_subs_ldl })
    }

    /// About the most that a [`SparseFactor`](super::SparseFactor) holds: square pivots, rows and one update.
    pub fn bytes(&self) -> f64 {
        32.0 * self.fill + 100.0 * self.order.len() as f64
    }
}

/// Successive columns of the factor that have the same rows below them, stored as one dense matrix.
pub(super) struct Block {
    pub width: usize,
    pub height: usize,
    first_row: usize,
    first_value: usize,
}

impl Block {
    pub fn values(&self) -> Range<usize> {
        self.first_value..self.first_value + self.height * self.width
    }

    /// The pivot, and what lies below it.
    pub fn split<'a>(&self, values: &'a mut [f64]) -> (MatMut<'a, f64>, MatMut<'a, f64>) {
        MatMut::from_column_major_slice_mut(&mut values[self.values()], self.height, self.width)
            .split_at_row_mut(self.width)
    }
}

pub(super) struct Structure {
    /// Each node's place in the order.
    pub ranks: Vec<usize>,
    pub blocks: Vec<Block>,
    /// Where each entry of the matrix lies among the `len` values of the factor.
    pub places: Vec<usize>,
    pub len: usize,
    /// Block by block and ascending: its own columns, and then the rows below.
    rows: Vec<usize>,
    block_of: Vec<usize>,
}

impl Structure {
    pub fn new(graph: &Graph, Elimination { order, ranks, .. }: &Elimination) -> Self {
        let (p, neighbours) = (order.len(), Adjacency::new(graph));
        let mut own = Self {
            ranks: ranks.clone(),
            blocks: Vec::new(),
            places: Vec::new(),
            len: 0,
            rows: Vec::new(),
            block_of: Vec::new(),
        };
        // A column has its node's later neighbours, and the rows of the blocks whose first row below it is.
        let (mut children, mut seen_by) = (vec![Vec::new(); p], vec![p; p]);
        for column in 0..p {
            let inherited = children[column].iter().flat_map(|&child| own.below(&own.blocks[child])).copied();
            let given = neighbours.row(order[column]).0.iter().map(|&node| ranks[node as usize]);
            let is_new =
                |&row: &usize| row > column && std::mem::replace(&mut seen_by[row], column) != column;
            let mut below: Vec<usize> = inherited.chain(given).filter(is_new).collect();
            below.sort_unstable();
            let continues =
                |last: &Block| last.height - last.width == below.len() + 1 && own.below(last)[0] == column;
            if own.blocks.last().is_none_or(|last| !continues(last)) {
                let first_value = own.blocks.last().map_or(0, |last| last.values().end);
                own.blocks.push(Block {
                    width: 0,
                    height: below.len() + 1,
                    first_row: own.rows.len(),
                    first_value,
                });
                own.rows.push(column);
                own.rows.extend(&below);
            }
            let last = own.blocks.len() - 1;
            own.blocks[last].width += 1;
            own.block_of.push(last);
            below.first().into_iter().for_each(|&parent| children[parent].push(last));
        }
        own.len = own.blocks.last().map_or(0, |last| last.values().end);
        let pairs = (0..p).map(|a| (a, a)).chain(graph.edges().map(|edge| (edge.a, edge.b)));
        let place = |(a, b): (usize, usize)| {
            let (start, rows) = own.column(ranks[a].min(ranks[b]));
            start + rows.partition_point(|&row| row < ranks[a].max(ranks[b]))
        };
        own.places = pairs.map(place).collect();
        own
    }

    pub fn rows(&self, block: &Block) -> &[usize] {
        &self.rows[block.first_row..][..block.height]
    }

    fn below(&self, block: &Block) -> &[usize] {
        &self.rows(block)[block.width..]
    }

    /// Where a column's values start, and their rows.
    fn column(&self, column: usize) -> (usize, &[usize]) {
        let block = &self.blocks[self.block_of[column]];
        let rows = self.rows(block);
        (block.first_value + (column - rows[0]) * block.height, rows)
    }

    /// Calls `each(j, start, offsets)` for the rows below a block: its pair with row `j + i` is at `start + offsets[i]`.
    #[inline]
    pub fn visit(
        &self,
        block: &Block,
        offsets: &mut Vec<usize>,
        mut each: impl FnMut(usize, usize, &[usize]),
    ) {
        let below = self.below(block);
        offsets.resize(below.len(), 0);
        for (j, &column) in below.iter().enumerate() {
            let (start, rows) = self.column(column);
            if j == 0 || self.block_of[column] != self.block_of[below[j - 1]] {
                let mut at = 0;
                for (offset, &wanted) in offsets[j..].iter_mut().zip(&below[j..]) {
                    if rows[at] != wanted {
                        at += rows[at..].partition_point(|&row| row < wanted);
                    }
                    (*offset, at) = (at, at + 1);
                }
            }
            each(j, start, &offsets[j..]);
        }
    }
}
