//! Tables and numbers in Markdown reports.

/// A table, ending with a blank line.
pub fn table(header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut text = line(header);
    text += &format!("|{}\n", "---|".repeat(header.len()));
    text.extend(rows.into_iter().map(|row| line(&row)));
    text + "\n"
}

fn line(cells: &[impl AsRef<str>]) -> String {
    let cells: Vec<_> =
        cells.iter().map(|cell| cell.as_ref().replace('|', "\\|").replace('\n', " ")).collect();
    format!("| {} |\n", cells.join(" | "))
}

/// A number to three significant digits, or all of its whole ones.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if !value.is_normal() || (value.fract() == 0.0 && size < 1e9) {
        format!("{value}")
    } else if !(1e-4..1e9).contains(&size) {
        format!("{value:.2e}")
    } else {
        format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize)
    }
}

/// "3 of 4 (75.0%)". The percentage is rounded down, so that it never claims a target that was missed.
pub fn share(part: usize, whole: usize) -> String {
    match (1000 * part).checked_div(whole) {
        Some(permille) => format!("{part} of {whole} ({}.{}%)", permille / 10, permille % 10),
        None => "–".to_owned(),
    }
}

/// Whether a target or a statement holds, with the exception in bold.
pub fn verdict(holds: bool) -> String {
    if holds { "yes" } else { "**no**" }.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.0, 12.0, 0.012_345, -5.678, 1234.6, 2.5e-7].map(number);
        assert_eq!(shown, ["0", "12", "0.0123", "-5.68", "1235", "2.50e-7"]);
        assert_eq!(share(8999, 10_000), "8999 of 10000 (89.9%)");
    }

    #[test]
    fn cells_cannot_break_the_table() {
        assert_eq!(table(&["|r|"], [vec!["a\nb".into()]]), "| \\|r\\| |\n|---|\n| a b |\n\n");
    }
}
