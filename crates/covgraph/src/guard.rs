//! The last defence against running out of memory.
//!
//! Work is refused beforehand by estimates. Where one is too low, or the system gives less than it said, Rust would
//! abort. This allocator ends the run with a message and exit status 2 instead.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};

use crate::output::Status;

/// What the program itself and its stacks take.
const PROGRAM: isize = 24_000_000;
/// A thread adds to the total in steps of this size, so that threads do not wait for each other.
const STEP: isize = 1 << 18;

static LIMIT: AtomicIsize = AtomicIsize::new(isize::MAX);
static TOTAL: AtomicIsize = AtomicIsize::new(PROGRAM);
static IS_ENDING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
}

/// The system's allocator, with the limit of `--max-memory`.
#[doc(hidden)]
pub struct Guard;

/// Limits too small for the program itself are left to the estimates, whose messages say more.
pub(crate) fn set_limit(bytes: Option<u64>) {
    let limit = bytes.and_then(|bytes| isize::try_from(bytes).ok()).unwrap_or(isize::MAX);
    LIMIT.store(limit.max(2 * PROGRAM), Relaxed);
    // Freed blocks that glibc keeps save a third of a short run, but the count knows nothing of them.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes two integers, and no other thread runs yet.
    unsafe {
        let largest_kept = if bytes.is_some() { 1 << 20 } else { 16 << 20 };
        libc::mallopt(libc::M_MMAP_THRESHOLD, largest_kept);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * largest_kept);
    }
}

fn count(bytes: isize) {
    let uncounted = UNCOUNTED.get().saturating_add(bytes);
    if uncounted.abs() < STEP {
        return UNCOUNTED.set(uncounted);
    }
    UNCOUNTED.set(0);
    let (total, limit) = (TOTAL.fetch_add(uncounted, Relaxed).saturating_add(uncounted), LIMIT.load(Relaxed));
    // Room that was asked for and never used costs nothing, so the system has the last word.
    if bytes > 0 && total > limit && peak().is_none_or(|peak| peak.saturating_add(uncounted) > limit) {
        refuse("--max-memory allows");
    }
}

/// The most memory that the process has had in use.
fn peak() -> Option<isize> {
    #[cfg(target_os = "linux")]
    {
        let mut usage = std::mem::MaybeUninit::<libc::rusage>::zeroed();
        // SAFETY: the pointer is to a whole `rusage`, for which zeros are valid too.
        let usage = unsafe {
            libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr());
            usage.assume_init()
        };
        Some(usage.ru_maxrss as isize * 1024)
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// Nothing here allocates. Only the first thread to come speaks; the others go on until it has ended the process.
fn refuse(limit: &str) {
    if IS_ENDING.swap(true, Relaxed) {
        return std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let _ = writeln!(
        io::stderr(),
        "error: this needs at least {} MB of memory, which is more than {limit}; use fewer variables, rows or \
         --threads, or allow more memory",
        TOTAL.load(Relaxed) / 1_000_000
    );
    std::process::exit(Status::WrongCall as i32);
}

fn granted(bytes: isize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    count(bytes);
    let pointer = allocate();
    if pointer.is_null() {
        refuse("the system gives");
    }
    pointer
}

// SAFETY: every call goes to the system's allocator as it came, and nothing here unwinds.
unsafe impl GlobalAlloc for Guard {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(layout.size() as isize, || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(layout.size() as isize, || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(size as isize - layout.size() as isize, || unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }
}
