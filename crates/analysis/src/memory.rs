//! How much memory there is.

/// Where the system does not tell.
const ASSUMED: u64 = 16_000_000_000;

/// The least of the machine's free memory, the container's limit and `ulimit -v`.
pub(crate) fn available() -> u64 {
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
    limits.into_iter().flatten().min().unwrap_or(ASSUMED)
}

/// Bytes from a size such as `8G`.
pub fn parse_size(text: &str) -> Option<u64> {
    let upper = text.to_ascii_uppercase();
    let digits = upper.trim_end_matches(char::is_alphabetic);
    let units = ["", "K", "M", "G", "T"];
    let power = units.iter().position(|unit| *unit == upper[digits.len()..].trim_end_matches(['B', 'I']));
    let base: f64 = if upper.contains('I') { 1024.0 } else { 1000.0 };
    let bytes =
        digits.trim().parse::<f64>().ok().zip(power).map(|(amount, power)| amount * base.powi(power as i32));
    bytes.filter(|&bytes| bytes >= 1e3).map(|bytes| bytes as u64)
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
