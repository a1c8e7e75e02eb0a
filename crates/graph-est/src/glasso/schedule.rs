//! Which batches of columns are updated side by side.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::real::{PAD, Real};
use super::state::Regression;

/// Batches that regress on each other more than this are not run together: over-relaxed, they would oscillate.
const MOST_COUPLING: f32 = 0.12;
/// A batch that costs less, which is about 20 µs, is not worth handing to another thread.
const LEAST_COST: f64 = 150_000.0;
/// About half a millisecond.
const MOST_SPINS: usize = 25_000;

/// For each step of a sweep, the first columns of its batches.
pub type Schedule = Vec<Vec<usize>>;

/// The batches in order, with each lane taking a stretch of them.
pub fn by_stretches(size: usize, lanes: usize) -> Schedule {
    let stretch = size.div_ceil(lanes).next_multiple_of(PAD);
    (0..stretch).step_by(PAD).map(|first| (first..size).step_by(stretch).collect()).collect()
}

/// Puts batches together that take about equally long, and that hardly regress on each other.
pub fn by_cost<T: Real>(regressions: &[Regression<T>], lanes: usize) -> Schedule {
    let batches: Vec<&[Regression<T>]> = regressions.chunks(PAD).collect();
    let cost = |own: &Regression<T>| (own.terms.len() + 4) * (regressions.len() + 16 * own.terms.len());
    let costs: Vec<f64> = batches.iter().map(|batch| batch.iter().map(cost).sum::<usize>() as f64).collect();
    let mut waiting: Vec<usize> = (0..batches.len()).collect();
    waiting.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    let (mut schedule, coupling) = (Schedule::new(), couplings(&batches));
    while let Some(dearest) = waiting.pop() {
        let mut step = vec![dearest];
        while step.len() < lanes && costs[dearest] >= LEAST_COST {
            let both_ways = |a: usize, b: usize| coupling[a][b].max(coupling[b][a]);
            let is_apart =
                |&other: &usize| step.iter().map(|&own| both_ways(own, other)).sum::<f32>() <= MOST_COUPLING;
            let Some(partner) = waiting.iter().rposition(is_apart) else { break };
            step.push(waiting.remove(partner));
        }
        step.sort_unstable();
        schedule.push(step.into_iter().map(|batch| batch * PAD).collect());
    }
    schedule.sort_unstable();
    schedule
}

/// For each pair of batches, the largest sum of the sizes of a variable's coefficients in the other one.
fn couplings<T: Real>(batches: &[&[Regression<T>]]) -> Vec<Vec<f32>> {
    let of_batch = |batch: &&[Regression<T>]| {
        let mut largest = vec![0.0_f32; batches.len()];
        for terms in
            batch.iter().flat_map(|own| own.terms.chunk_by(|a, b| a.0 as usize / PAD == b.0 as usize / PAD))
        {
            let to = &mut largest[terms[0].0 as usize / PAD];
            *to = to.max(terms.iter().map(|term| term.1.wide().abs() as f32).sum());
        }
        largest
    };
    batches.iter().map(of_batch).collect()
}

/// Runs short jobs in parallel. A thread that ends early waits awake for the jobs under way, since waking it
/// for the next step would take as long as the step.
pub fn side_by_side<J: Send>(jobs: &mut [J], work: &(dyn Fn(&mut J) + Sync)) {
    struct Finish<'a>(&'a AtomicUsize);
    impl Drop for Finish<'_> {
        fn drop(&mut self) {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }
    if jobs.len() == 1 || rayon::current_num_threads() == 1 {
        return jobs.iter_mut().for_each(work);
    }
    let (count, started, finished) = (jobs.len(), AtomicUsize::new(0), AtomicUsize::new(0));
    jobs.par_iter_mut().with_max_len(1).for_each(|job| {
        started.fetch_add(1, Ordering::Relaxed);
        let finish = Finish(&finished);
        work(job);
        drop(finish);
        // The wait is bounded, in case the other thread has lost its core.
        for _ in 0..MOST_SPINS {
            if started.load(Ordering::Relaxed) < count || finished.load(Ordering::Relaxed) == count {
                break;
            }
            std::hint::spin_loop();
        }
    });
}
