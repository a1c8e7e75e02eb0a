//! How much memory there is, and how much the steps take that several commands share.

use linalg_core::CorrelationKind;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::context::Context;
use crate::text::count;
use crate::{Data, Error, InputKind, InputOptions};

/// Where the system does not tell.
const ASSUMED: u64 = 16_000_000_000;

/// What is left of the machine's memory, of the process's own cgroup (a container or a Slurm job), and of `ulimit -v`.
pub(crate) fn available() -> u64 {
    let (Ok(mut system), own) = (System::new(), sysinfo::get_current_pid().ok()) else { return ASSUMED };
    system.refresh_memory();
    let only_memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(own.as_slice()), false, only_memory);
    let process = own.and_then(|own| system.process(own));
    // A cgroup's count of free memory leaves out the cache of files, which it would give up.
    let cgroup = process.and_then(|process| process.cgroup_limits());
    let limits = [
        Some(system.available_memory()).filter(|&bytes| bytes > 0),
        cgroup.map(|cgroup| cgroup.total_memory.saturating_sub(cgroup.rss)),
        #[cfg(target_os = "linux")]
        (rlimit::Resource::AS.get_soft().ok().zip(process))
            .map(|(limit, process)| limit.saturating_sub(process.virtual_memory())),
    ];
    limits.into_iter().flatten().min().filter(|&bytes| bytes < 1 << 60).unwrap_or(ASSUMED)
}

/// Counts the table as held, and refuses it if its working copies would not fit beside it.
pub(crate) fn admit_table(data: &Data, args: &InputOptions, context: &Context<'_>) -> Result<(), Error> {
    let (rows, columns) = data.values.shape();
    context.hold(table_bytes(rows, columns));
    let kept = args.top_variance.unwrap_or(columns).min(columns);
    let what = format!("a table of {} and {}", count(rows, "row"), count(columns, "variable"));
    let remedy = message!("save fewer rows, or keep fewer variables with `include`");
    let has_gaps = data.values.col_iter().any(|column| column.iter().any(|value| value.is_nan()));
    let is_kendall = args.correlation == Some(CorrelationKind::Kendall);
    let copies = match args.input_kind.unwrap_or(InputKind::Data) {
        InputKind::Data => TABLE_COPIES + if has_gaps || is_kendall { 2.0 } else { 0.0 },
        _ => 1.0,
    };
    context.require_memory(copies * table_bytes(rows, kept), &what, remedy)
}

/// What the program takes before any work: its code, its stacks and the buffers of its kernels.
pub(crate) const PROGRAM_BYTES: u64 = 24_000_000;
/// The copies of a table that are held at once while it is prepared.
pub(crate) const TABLE_COPIES: f64 = 3.0;

/// The numbers, with what goes with each row and each variable.
pub(crate) fn table_bytes(rows: usize, columns: usize) -> f64 {
    8.0 * (rows as f64 + 16.0) * (columns as f64 + 4.0)
}

/// The bytes of spectral clustering: the eigensolver's vectors and its projected problem.
pub(crate) fn spectral_bytes(nodes: usize, k: usize) -> f64 {
    const VECTORS_PER_COMMUNITY: f64 = 20.0;
    const SQUARE_MATRICES: f64 = 5.0;
    let (nodes, k) = (nodes as f64, k.min(nodes) as f64);
    8.0 * (nodes * (VECTORS_PER_COMMUNITY * k).clamp(nodes.min(64.0), 5.0 * nodes)
        + SQUARE_MATRICES * (4.25 * k).min(nodes).powi(2))
}

/// Bytes from a size such as `8G`. A bare `8` is surely a slip.
pub fn parse_size(text: &str) -> Option<u64> {
    text.parse::<bytesize::ByteSize>().ok().map(|size| size.as_u64()).filter(|&bytes| bytes >= 1000)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        let sizes = ["8G", "1.5 gb", "500M", "2KiB", "4096"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [8_000_000_000, 1_500_000_000, 500_000_000, 2048, 4096]);
        assert!(["8", "-1G", "lots", "3X", "nan"].iter().all(|text| parse_size(text).is_none()));
    }
}
