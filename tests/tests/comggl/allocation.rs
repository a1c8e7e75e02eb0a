//! An iteration of the paper's ADMM allocates no p × p matrix.

#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::Mutex;

use graph_est::{Comggl, ComgglSolver, ComgglVariant, Progress};
use test_support::random_correlation;

thread_local! {
    /// The largest block that this thread has asked for since the count was last taken.
    static LARGEST: Cell<usize> = const { Cell::new(0) };
}

struct Recording;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Recording {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Recording = Recording;

#[test]
fn no_iteration_after_the_first_allocates_a_matrix() {
    const P: usize = 200;
    let s = random_correlation(1, 400, P);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (variant, k) in [(ComgglVariant::Semidefinite, Some(3)), (ComgglVariant::LogDet, None)] {
        let mut options = Comggl::new(variant, 0.1, 0.1);
        (options.solver, options.k, options.max_iterations) = (ComgglSolver::Admm, k, 12);
        let largest = Mutex::new(Vec::new());
        let note = |_: &Progress| {
            largest.lock().unwrap().push(LARGEST.take());
            ControlFlow::Continue(())
        };
        let fit = one_thread.install(|| options.fit_observed(s.as_ref(), &note)).unwrap();
        let largest = largest.into_inner().unwrap();
        assert_eq!(largest.len(), 12);
        assert!(largest[0] >= 8 * P * P, "the allocator misses the solver's own matrices");
        // K-means copies the p × K embedding, whose columns faer pads to 8 numbers.
        for (&bytes, step) in largest.iter().zip(fit.trace()).skip(1) {
            assert!(bytes <= 8 * P * step.k.next_multiple_of(8), "{bytes} bytes with K = {}", step.k);
            assert!(bytes <= 8 * P * P / 10);
        }
    }
}
