//! Choosing variables or rows by name, pattern or position.

use std::collections::HashMap;

use crate::note::{listed, quoted};
use crate::{Error, ReadOptions};

/// Which of `names` the patterns pick. Each pattern is tried as, in this order:
///
/// 1. a whole name;
/// 2. a list of patterns with commas between them;
/// 3. a position from 1 (`7`), or a range of positions (`3-7`) or of names (`A1:A5`);
/// 4. a name with the wildcards `*` and `?`.
///
/// A pattern that picks nothing is an error.
///
/// ```
/// let names = ["age", "A1", "A2", "B1"].map(String::from);
/// assert_eq!(table_io::matching(&["A*,4".to_owned()], &names)?, [false, true, true, true]);
/// # Ok::<(), table_io::Error>(())
/// ```
pub fn matching(patterns: &[String], names: &[String]) -> Result<Vec<bool>, Error> {
    let mut picked = vec![false; names.len()];
    if patterns.is_empty() {
        return Ok(picked);
    }
    let mut positions: HashMap<&str, Vec<usize>> = HashMap::new();
    for (position, name) in names.iter().enumerate() {
        positions.entry(name).or_default().push(position);
    }
    for pattern in patterns {
        let is_name = positions.contains_key(pattern.as_str());
        let parts =
            if is_name { vec![pattern.as_str()] } else { pattern.split(',').map(str::trim).collect() };
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            let found = positions.get(part).cloned().or_else(|| range(part, &positions, names.len()));
            let wildcards = wildmatch::WildMatch::new(part);
            let found =
                found.unwrap_or_else(|| (0..names.len()).filter(|&i| wildcards.matches(&names[i])).collect());
            if found.is_empty() {
                return Err(no_match(part, names));
            }
            found.into_iter().for_each(|position| picked[position] = true);
        }
    }
    Ok(picked)
}

/// Which of `names` pass `include` and `exclude`.
pub(crate) fn selected(options: &ReadOptions, names: &[String]) -> Result<Vec<bool>, Error> {
    let pick = |flag: &str, patterns: &[String]| {
        matching(patterns, names).map_err(|error| Error::input(format!("{flag}: {error}")))
    };
    let flag = if options.keep_trends { "--confound-columns" } else { "--include" };
    let (included, excluded) = (pick(flag, &options.include)?, pick("--exclude", &options.exclude)?);
    let passes = |at: usize| (included[at] || options.include.is_empty()) && !excluded[at];
    Ok(kept(options, names).into_iter().enumerate().map(|(at, is_kept)| is_kept || passes(at)).collect())
}

/// Which of `names` are in `keep`. Its patterns may be meant for another file, so they need not match.
pub(crate) fn kept(options: &ReadOptions, names: &[String]) -> Vec<bool> {
    let picks = options.keep.chunks(1).filter_map(|pattern| matching(pattern, names).ok());
    picks.fold(vec![false; names.len()], |all, pick| all.iter().zip(pick).map(|(&a, b)| a || b).collect())
}

fn range(pattern: &str, positions: &HashMap<&str, Vec<usize>>, count: usize) -> Option<Vec<usize>> {
    let numbered = |text: &str| text.parse::<usize>().ok().filter(|n| (1..=count).contains(n)).map(|n| n - 1);
    let by_names = || {
        let (first, last) = pattern.split_once(':')?;
        Some((positions.get(first)?[0], positions.get(last)?[0]))
    };
    let (first, last) = pattern.split_once(['-', ':']).unwrap_or((pattern, pattern));
    let (first, last) = by_names().or_else(|| numbered(first).zip(numbered(last)))?;
    Some((first..=last).collect())
}

fn no_match(pattern: &str, names: &[String]) -> Error {
    let hint = match names.iter().find(|name| name.trim().eq_ignore_ascii_case(pattern)) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!("there are {}", listed(names.iter().map(|name| quoted(name)))),
    };
    Error::input(format!("nothing matches {}; {hint}", quoted(pattern)))
}
