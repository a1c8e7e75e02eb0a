//! Which separator a text uses.

use crate::Separator;
use crate::cell::looks_numeric;
use crate::record::{Field, Form, Record, most_frequent};
use crate::source::Expect;
use crate::split::Splitter;

/// How well one separator explains the lines.
#[derive(Default)]
struct Evidence {
    /// Bytes in cells that are numbers. A wrong separator leaves numbers stuck together, or cuts them in two.
    numeric_bytes: usize,
    /// Lines of the commonest width above one.
    regular_lines: usize,
    split_lines: usize,
}

pub(crate) fn recognise_separator(lines: &[&str], expect: Expect) -> Separator {
    // Titles are at the top, so the last lines speak best for the table.
    let is_comment = |line: &str| line.starts_with("# ");
    let whole = outside_quotes(lines);
    let sample: Vec<&str> = (whole.as_deref().unwrap_or(lines).iter().rev())
        .filter(|line| !line.trim().is_empty() && !is_comment(line))
        .take(200)
        .map(|line| &line[..line.floor_char_boundary(4000)])
        // NetworkX ends a line with a dictionary, which has marks of its own.
        .map(|line| line.split("{'").next().unwrap_or(line))
        .collect();
    let evidence = Separator::ALL.map(|separator| weigh(&sample, separator));
    // A rarer mark wins unless it is clearly worse, because names and numbers often hold spaces and commas.
    let first_good = |score: &dyn Fn(&Evidence) -> usize, candidates: usize| {
        let best = evidence[..candidates].iter().map(score).max().filter(|&best| best > 0)?;
        evidence.iter().position(|e| 10 * score(e) >= 6 * best).map(|index| Separator::ALL[index])
    };
    let (all, without_space) = (Separator::ALL.len(), Separator::ALL.len() - 1);
    let by_numbers = first_good(&|e| e.numeric_bytes, all).filter(|_| expect == Expect::Numbers);
    let most_lines = |count: usize| if 2 * count >= sample.len() { count } else { 0 };
    let chosen = by_numbers
        .or_else(|| first_good(&|e| most_lines(e.split_lines) + most_lines(e.regular_lines), without_space))
        .or_else(|| first_good(&|e| most_lines(e.regular_lines), all))
        .unwrap_or(Separator::Comma);
    let [tab, .., space] = &evidence;
    // Columns lined up with a varying number of tabs.
    let is_aligned = tab.regular_lines < space.regular_lines && 10 * tab.regular_lines < 9 * tab.split_lines;
    if chosen == Separator::Tab && is_aligned && expect == Expect::Numbers {
        Separator::Space
    } else {
        chosen
    }
}

/// The lines without those that a quoted line break has cut; `None` if the quotes are strays.
fn outside_quotes<'a>(lines: &[&'a str]) -> Option<Vec<&'a str>> {
    let (mut whole, mut is_open) = (Vec::new(), false);
    for &line in lines {
        let is_odd = has_odd_quotes(line);
        whole.extend((!is_open && !is_odd).then_some(line));
        is_open ^= is_odd;
    }
    (!is_open && !whole.is_empty()).then_some(whole)
}

fn has_odd_quotes(text: &str) -> bool {
    text.matches('"').count() % 2 == 1
}

fn weigh(lines: &[&str], separator: Separator) -> Evidence {
    let mut evidence = Evidence::default();
    let mut record = Record::default();
    let (mut widths, mut splitter) = (Vec::new(), Splitter::new(separator, true));
    for line in lines {
        if splitter.split(&format!("{line}\n"), &mut record).is_err() {
            continue;
        }
        let is_cut = |field: Field<'_>| field.form == Form::Plain && has_odd_quotes(field.text);
        let cuts_quotes = !has_odd_quotes(line) && record.fields().any(is_cut);
        if record.width() > 1 && !cuts_quotes {
            widths.push(record.width());
            let numbers = record.fields().filter(|field| looks_numeric(field.text));
            evidence.numeric_bytes += numbers.map(|field| field.text.len()).sum::<usize>();
        }
    }
    let usual = most_frequent(widths.iter().copied());
    evidence.regular_lines = widths.iter().filter(|&&width| Some(width) == usual).count();
    evidence.split_lines = widths.len();
    evidence
}
