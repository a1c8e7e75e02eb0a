//! Refusing work that would not fit in memory, before it starts.

use std::sync::OnceLock;

use table_io::internal::size;

use crate::failure::Failure;

/// Where the system does not tell.
const ASSUMED: u64 = 16_000_000_000;

/// Set only by commands that have `--max-memory`.
static FLAG: OnceLock<Option<u64>> = OnceLock::new();

pub(super) fn set_limit(flag: Option<u64>) {
    let _ = FLAG.set(flag);
}

/// The bytes that the command may still use.
pub(super) fn limit() -> u64 {
    FLAG.get().copied().flatten().or_else(available).unwrap_or(ASSUMED)
}

/// The same, for work whose size is known only as it goes.
pub fn spare_memory() -> f64 {
    limit() as f64
}

/// The least of the machine's free memory, the container's limit and `ulimit -v`.
fn available() -> Option<u64> {
    let number_after = |path: &str, label: &str| {
        let text = std::fs::read_to_string(path).ok()?;
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse::<u64>().ok()
    };
    let limits = [
        number_after("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes * 1024),
        number_after("/sys/fs/cgroup/memory.max", ""),
        number_after("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
        number_after("/proc/self/limits", "Max address space"),
    ];
    limits.into_iter().flatten().min()
}

/// Fails, with the estimate and the remedy, if `what` needs more memory than there is.
pub fn require_memory(bytes: f64, what: &str, remedy: &str) -> Result<(), Failure> {
    let limit = limit() as f64;
    if bytes <= limit {
        return Ok(());
    }
    let flag = if FLAG.get().is_some() { " (--max-memory changes the limit)" } else { "" };
    Err(Failure::usage(format!(
        "{what} needs about {} of memory, and {} is available{flag}; {remedy}",
        size(bytes),
        size(limit)
    )))
}

pub(super) fn parse_size(text: &str) -> Result<u64, String> {
    let upper = text.to_ascii_uppercase();
    let digits = upper.trim_end_matches(char::is_alphabetic);
    let units = ["", "K", "M", "G", "T"];
    let power = units.iter().position(|unit| *unit == upper[digits.len()..].trim_end_matches(['B', 'I']));
    let base: f64 = if upper.contains('I') { 1024.0 } else { 1000.0 };
    let bytes =
        digits.trim().parse::<f64>().ok().zip(power).map(|(amount, power)| amount * base.powi(power as i32));
    bytes
        .filter(|&bytes| bytes >= 1e3)
        .map(|bytes| bytes as u64)
        .ok_or("expected a size such as 500M or 8G".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        let sizes = ["8G", "1.5 gb", "500M", "2KiB", "4096"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [8_000_000_000, 1_500_000_000, 500_000_000, 2048, 4096]);
        assert!(["8", "-1G", "lots", "3X", "nan"].iter().all(|text| parse_size(text).is_err()));
    }
}
