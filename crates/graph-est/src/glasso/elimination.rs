//! The order in which the variables of a sparse matrix are eliminated.

use linalg_core::Graph;
use linalg_core::internal::arch;

use super::real::set_bits;

/// A minimum-degree order, and the neighbours of each leading variable that is worth eliminating sparsely.
pub fn elimination_order(graph: &Graph) -> (Vec<usize>, Vec<Vec<u32>>) {
    arch().dispatch(
        #[inline(always)]
        || by_least_degree(graph),
    )
}

#[inline(always)]
fn by_least_degree(graph: &Graph) -> (Vec<usize>, Vec<Vec<u32>>) {
    const GONE: u32 = u32::MAX;
    let p = graph.node_count();
    let words = p.div_ceil(64);
    let mut links = vec![0_u64; p * words];
    for edge in graph.edges() {
        links[edge.a * words + edge.b / 64] |= 1 << (edge.b % 64);
        links[edge.b * words + edge.a / 64] |= 1 << (edge.a % 64);
    }
    let mut degrees: Vec<u32> = graph.degrees().into_iter().map(|degree| degree as u32).collect();
    let (mut order, mut neighbours, mut own) = (Vec::with_capacity(p), Vec::new(), vec![0; words]);
    // One round takes every variable that has about the least degree when its turn comes.
    while let Some(&least) = degrees.iter().min() {
        // Beyond this share of links, dense kernels are faster.
        if least == GONE || 5 * least as usize > p - order.len() {
            break;
        }
        for variable in 0..p {
            if degrees[variable] > least + least / 8 {
                continue;
            }
            own.copy_from_slice(&links[variable * words..][..words]);
            let mut around = Vec::with_capacity(degrees[variable] as usize);
            for (word, &bits) in own.iter().enumerate() {
                for other in set_bits(bits).map(|bit| 64 * word + bit) {
                    let (row, mut degree) = (&mut links[other * words..][..words], 0);
                    for (row, own) in row.iter_mut().zip(&own) {
                        *row |= own;
                        degree += row.count_ones();
                    }
                    row[other / 64] &= !(1 << (other % 64));
                    row[variable / 64] &= !(1 << (variable % 64));
                    degrees[other] = degree - 2;
                    around.push(other as u32);
                }
            }
            degrees[variable] = GONE;
            order.push(variable);
            neighbours.push(around);
        }
    }
    order.extend((0..p).filter(|&variable| degrees[variable] != GONE));
    (order, neighbours)
}
