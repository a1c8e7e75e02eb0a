//! Where in a file the table starts: titles, the header and the first row.

use std::collections::{HashMap, HashSet};

use crate::categories::is_anchored;
use crate::cell::{Cell, CellReader, looks_numeric};
use crate::note::{counted, quoted};
use crate::orientation::names_features;
use crate::record::{Form, Format, Record, Records, most_frequent};
use crate::{Error, Note, ReadOptions, Separator};

/// Enough records to see past the titles and well into the table.
pub(crate) fn read_head(records: &mut dyn Records, options: &ReadOptions) -> Result<Vec<Record>, Error> {
    let mut head = Vec::new();
    let (mut cells, mut with_numbers, mut bytes) = (0, 0, records.bytes());
    let mut record = Record::default();
    while head.len() < 3000 && (with_numbers < 12 || cells < 30_000) && cells < 20_000_000 {
        if !records.next(&mut record)? {
            break;
        }
        cells += record.width();
        bytes += record.bytes() + record.width() * size_of::<Cell>();
        options.require_memory((bytes + 200 * record.width()) as f64)?;
        with_numbers += usize::from(record.fields().any(|field| looks_numeric(field.text)));
        head.push(record.clone());
    }
    if head.is_empty() {
        return Err(Error::input("there is no table in it: the file is empty or blank"));
    }
    Ok(head)
}

#[derive(Default)]
pub(crate) struct Layout {
    /// A name for each column, blank where it has none.
    pub header: Option<Vec<String>>,
    /// The question or description behind each name, where the file has them.
    pub wording: Vec<String>,
    /// The first record of the head that belongs to the body.
    pub first_row: usize,
    /// The columns that hold numbers in the head.
    pub numeric: Vec<bool>,
    /// A row has from `least_width` to `width` cells, and after that only blanks.
    pub least_width: usize,
    pub width: usize,
    /// The first column that is not blank.
    pub first_column: usize,
    /// As R's `write.table` has it, with no cell above the row names.
    pub header_is_short: bool,
    /// Whether the way it is written shows that the first column names the rows.
    pub has_row_names: bool,
}

/// The head of a file with each cell read.
struct Survey<'a> {
    head: &'a [Record],
    cells: Vec<Vec<Cell>>,
    numeric: Vec<bool>,
    /// The usual number of cells in a row, with and without the columns that are blank at the end.
    width: usize,
    used_width: usize,
    first_column: usize,
    is_spaced: bool,
}

impl Layout {
    pub fn find(
        head: &[Record],
        format: Format,
        reader: &CellReader,
        options: &ReadOptions,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let survey = Survey::new(head, format, reader.clone());
        // Qualtrics writes the names, the questions, and a line for its own use.
        let import_ids = head.iter().take(5).position(|record| record.get(0).text.starts_with("{\"ImportId"));
        let (header, first_row) = match (format, options.header) {
            (Format::Gct { annotation_rows, .. }, _) => (Some(0), annotation_rows.saturating_add(1)),
            (Format::Geo, _) => (Some(0), 1),
            (_, Some(false)) => (None, survey.after_titles()),
            _ if let Some(row @ 1..) = import_ids => (Some(row.saturating_sub(2)), row + 1),
            _ => match survey.header(options.header.is_some(), notes) {
                Some(header) => (Some(header), header + 1),
                None => (None, survey.after_titles()),
            },
        };
        if let above @ 1.. = header.unwrap_or(first_row) {
            let first = head[0].fields().find(|field| !field.is_blank()).map_or("", |field| field.text);
            let message =
                format!("skipped {} above the table, from {}", counted(above, "line"), quoted(first));
            notes.push(Note::fact("title-lines", message));
        }
        let Survey { numeric, width, used_width, first_column, .. } = &survey;
        let mut layout = Self {
            first_row,
            numeric: numeric.clone(),
            least_width: *used_width,
            width: *width,
            first_column: *first_column,
            has_row_names: header.is_none() && survey.has_quoted_row_numbers(first_row),
            ..Self::default()
        };
        match header {
            Some(header) => layout.set_header(&survey, header)?,
            None => {
                notes.push(Note::fact("no-header", "no header, so the columns are called V1, V2 and so on"))
            }
        }
        if let Some(header) = header.filter(|header| first_row == header + 3 && import_ids.is_some()) {
            layout.wording = survey.names(header + 1);
            notes.push(Note::fact("survey-header", "the two lines below the names are Qualtrics' own"));
        }
        if let Some(header) = header.filter(|&header| survey.is_spaced && survey.is_comment(header)) {
            let message = format!(
                "the names are the words of line {} (--header no if it is a remark)",
                head[header].line
            );
            notes.push(Note::fact("comment-header", message));
        }
        Ok(layout)
    }

    fn set_header(&mut self, survey: &Survey<'_>, header: usize) -> Result<(), Error> {
        let mut names = survey.names(header);
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        if names.len() < self.width
            && named + 1 == self.least_width
            && survey.starts_with_row_names(header + 1)
        {
            names.insert(0, String::new());
            (self.header_is_short, self.has_row_names) = (true, true);
        } else if names.len() < self.least_width {
            let row = survey.head[header + 1..].iter().find(|record| record.used_width() > names.len());
            let message = format!(
                "the header has {}, but line {} has {}; name every column, and put quotes around any cell that \
                 holds the separator (--separator, --skip-lines and --header override the guesses)",
                counted(names.len(), "name"),
                row.map_or(0, |record| record.line),
                counted(row.map_or(0, Record::used_width), "cell"),
            );
            return Err(Error::at(survey.head[header].line, message));
        }
        self.least_width = self.least_width.max(named);
        self.width = self.width.max(named);
        names.resize(self.width, String::new());
        self.header = Some(names);
        Ok(())
    }
}

impl<'a> Survey<'a> {
    fn new(head: &'a [Record], format: Format, mut reader: CellReader) -> Self {
        let cells: Vec<Vec<Cell>> =
            head.iter().map(|record| record.fields().map(|field| reader.read(field)).collect()).collect();
        let has_number = |&row: &usize| cells[row].iter().any(|cell| matches!(cell, Cell::Number(_)));
        let mut rows: Vec<usize> = (0..head.len()).filter(has_number).collect();
        if rows.iter().any(|&row| !head[row].has_comment_mark()) {
            rows.retain(|&row| !head[row].has_comment_mark());
        }
        if rows.is_empty() {
            rows.extend(0..head.len());
        }
        // In a tie the first row speaks, as that is what a reader would compare the others with.
        let width = most_frequent(rows.iter().chain(&rows).chain(&rows[..1]).map(|&row| head[row].width()))
            .unwrap_or(0);
        rows.retain(|&row| head[row].width() == width);
        let (mut numbers, mut texts) = (vec![0; width], vec![0; width]);
        for (column, cell) in rows.iter().flat_map(|&row| cells[row].iter().enumerate()) {
            numbers[column] += usize::from(matches!(cell, Cell::Number(_)));
            texts[column] += usize::from(*cell == Cell::Text);
        }
        // The words of a rating scale recur, and must not make their rows look like headers or footnotes.
        let mut anchors: HashMap<&str, usize> = HashMap::new();
        for field in head.iter().flat_map(Record::fields).filter(|field| is_anchored(field.text)) {
            *anchors.entry(field.text).or_default() += 1;
        }
        for (column, field) in rows.iter().flat_map(|&row| head[row].fields().enumerate()) {
            if anchors.get(field.text).is_some_and(|&count| count > 1) {
                numbers[column] = 0;
            }
        }
        let first_filled = |&row: &usize| head[row].fields().position(|field| !field.is_blank());
        Self {
            head,
            numeric: numbers
                .iter()
                .zip(texts)
                .map(|(&numbers, texts)| numbers > 0 && numbers >= texts)
                .collect(),
            width,
            used_width: rows.iter().map(|&row| head[row].used_width()).max().unwrap_or(0),
            first_column: rows.iter().filter_map(first_filled).min().unwrap_or(0),
            is_spaced: format == Format::Delimited(Separator::Space),
            cells,
        }
    }

    /// The cells of a record that lie in columns of numbers.
    fn value_cells(&self, row: usize) -> impl Iterator<Item = Cell> + Clone {
        self.cells[row].iter().zip(&self.numeric).filter(|(_, numeric)| **numeric).map(|(cell, _)| *cell)
    }

    fn numbers(&self, row: usize) -> impl Iterator<Item = f64> + Clone {
        self.value_cells(row)
            .filter_map(|cell| if let Cell::Number(value) = cell { Some(value) } else { None })
    }

    fn texts(&self, row: usize) -> usize {
        self.value_cells(row).filter(|cell| *cell == Cell::Text).count()
    }

    fn is_comment(&self, row: usize) -> bool {
        self.head[row].has_comment_mark() && self.cells[row][0] == Cell::Text
    }

    fn is_surely_data(&self, row: usize) -> bool {
        let values =
            self.value_cells(row).filter(|cell| matches!(cell, Cell::Number(_) | Cell::Missing)).count();
        let columns = self.numeric.iter().filter(|&&numeric| numeric).count();
        self.numbers(row).count() > self.texts(row) && 2 * values > columns && !self.is_comment(row)
    }

    fn after_titles(&self) -> usize {
        let is_title = |row: usize| {
            let starts_with_text =
                self.cells[row].iter().find(|cell| **cell != Cell::Blank) == Some(&Cell::Text);
            let is_sparse = 2 * self.head[row].filled() <= self.used_width;
            let is_misfit = self.head[row].width() != self.width && !self.is_surely_data(row);
            let has_no_values = self.numbers(row).next().is_none() && self.texts(row) > 0;
            self.is_comment(row) || (starts_with_text && (is_sparse || is_misfit || has_no_values))
        };
        (0..self.head.len()).find(|&row| !is_title(row)).unwrap_or(0)
    }

    fn names(&self, row: usize) -> Vec<String> {
        let record = &self.head[row];
        let name =
            |field: crate::record::Field<'_>| if field.is_blank() { "" } else { field.name() }.to_owned();
        let mut names: Vec<String> = record.fields().map(name).collect();
        // NumPy starts its header with a comment mark; AFNI puts one before every name.
        if self.is_comment(row) && !record.get(1).text.starts_with('#') && !names[0].starts_with("# of ") {
            if self.is_spaced
                && names[0].len() == 1
                && (names.len() > self.used_width || !self.starts_with_counter(row + 1))
            {
                names.remove(0);
            } else if names[0].len() > 1 {
                names[0] = names[0].trim_start_matches('#').trim_start().to_owned();
            }
        }
        names
    }

    fn header(&self, is_promised: bool, notes: &mut Vec<Note>) -> Option<usize> {
        if !self.numeric.contains(&true) {
            return Some(self.after_titles());
        }
        let count = self.head.len();
        let data_start = (1..count).find(|&row| self.is_surely_data(row - 1) && self.is_surely_data(row));
        let above = 0..data_start.map_or(count, |second| second - 1);
        // Each candidate with how well it fits, how little it is a comment, and how many names it has.
        let mut candidates: Vec<(usize, (bool, bool, usize))> = Vec::new();
        let mut is_past_data = false;
        for row in above {
            let numbers = self.numbers(row).count();
            if self.is_surely_data(row) && self.head[row].width() == self.width {
                is_past_data = true;
                // Text further down is a fault in the table, and must not turn the rows above it into titles.
                if candidates.last().is_some_and(|&(last, (fits, ..))| fits && last + 1 == row) {
                    break;
                }
            }
            if (self.texts(row) < numbers.max(1) || (is_past_data && numbers > 0)) && !self.is_shifted(row) {
                continue;
            }
            let names = self.names(row);
            let named: Vec<&String> = names.iter().filter(|name| !name.is_empty()).collect();
            let fits = names.len() + usize::from(!self.is_comment(row)) >= self.used_width
                && named.len() <= self.width;
            let is_prose =
                self.is_comment(row) || (self.is_spaced && self.head[row].get(0).form == Form::Plain);
            if 2 * named.len() > self.used_width - self.first_column && (fits || !is_prose) {
                candidates
                    .push((row, (fits, !self.is_comment(row), HashSet::<&String>::from_iter(named).len())));
            } else if is_prose && !self.is_comment(row) && row + 1 < count && self.is_surely_data(row + 1) {
                let message = format!(
                    "line {} was taken as a title, since its words do not match the columns in number; if it is \
                     the header, put quotes around names that hold spaces",
                    self.head[row].line
                );
                notes.push(Note::warning("ambiguous-header", message));
            }
        }
        // Of equals, the one nearest the data, or the top of a block of adjacent ones: units come below names.
        let Some(&(mut best, score)) = candidates.iter().max_by_key(|&&(_, score)| score) else {
            let first = self.after_titles();
            // BIOM's `#OTU ID` heads samples whose names may all be numbers.
            let is_marked = |&row: &usize| {
                let corner = self.head[row].get(0).text.trim_start_matches('#');
                self.head[row].width() == self.width
                    && !self.is_spaced
                    && self.is_comment(row)
                    && !looks_numeric(corner.trim())
            };
            if let Some(header) = first.checked_sub(1).filter(is_marked) {
                return Some(header);
            }
            return (is_promised || self.is_numbered_header(first, notes)).then_some(first);
        };
        let is_adjacent = |row: usize| self.head[row - 1].last_line + 1 == self.head[row].line;
        while best > 0
            && candidates.contains(&(best - 1, score))
            && is_adjacent(best)
            && !self.is_comment(best)
        {
            best -= 1;
        }
        Some(best)
    }

    /// A header that is one cell short has its first name above the row names, and none above the last column.
    fn is_shifted(&self, row: usize) -> bool {
        self.head[row].width() + 1 == self.width && self.cells[row].iter().all(|cell| *cell == Cell::Text)
    }

    fn starts_with_row_names(&self, first_row: usize) -> bool {
        let mut seen = HashSet::new();
        (first_row..self.head.len()).filter(|&row| self.head[row].width() == self.width).all(|row| {
            let is_measurement = matches!(self.cells[row][0], Cell::Number(value) if value.fract() != 0.0);
            let first = self.head[row].get(0);
            !self.numeric[0] || (seen.insert(first.text) && (first.form == Form::Quoted || !is_measurement))
        })
    }

    /// The rows of the usual width from `first_row` on.
    fn rows_from(&self, first_row: usize) -> impl Iterator<Item = &Record> + Clone {
        self.head.iter().skip(first_row).filter(|record| record.width() == self.width)
    }

    /// Whether the first column is what a lone `#` would head: names, or rising whole numbers.
    fn starts_with_counter(&self, first_row: usize) -> bool {
        let numbers = self.rows_from(first_row).map(|record| record.get(0).text.parse::<u64>().ok());
        !self.numeric[0] || numbers.is_sorted_by(|a, b| a.is_some() && a < b)
    }

    /// R quotes its row numbers, and no other number.
    fn has_quoted_row_numbers(&self, first_row: usize) -> bool {
        let is_quoted = |record: &Record, column: usize| record.get(column).form == Form::Quoted;
        let other = (1..self.width).find(|&column| self.numeric[column]);
        other.is_some_and(|other| {
            self.rows_from(first_row).all(|row| is_quoted(row, 0) && !is_quoted(row, other))
        }) && self.rows_from(first_row).all(|row| row.get(0).text.replace('.', "").parse::<u64>().is_ok())
            && self.starts_with_row_names(first_row)
    }

    /// Whether a first row of numbers names the columns, as years, wavelengths or pandas' 0, 1, 2 do.
    fn is_numbered_header(&self, row: usize, notes: &mut Vec<Note>) -> bool {
        let (record, body) = (&self.head[row], row + 1..self.head.len());
        let names: Vec<f64> = self.numbers(row).collect();
        let is_distinct =
            names.iter().map(|name| name.to_bits()).collect::<HashSet<u64>>().len() == names.len();
        if body.is_empty() || names.len() < 2 || !is_distinct {
            return false;
        }
        let corner = self.first_column;
        let has_blank_corner = record.get(corner).is_blank()
            && record.filled() + 1 + corner == self.used_width
            && body.clone().all(|below| !self.head[below].get(corner).is_blank());
        let is_quoted =
            |row: usize| self.head[row].fields().next_back().is_some_and(|last| last.form == Form::Quoted);
        let has_labels = self.starts_with_row_names(row + 1) && record.width() + 1 == self.width;
        let has_heading =
            self.cells[row].get(corner) == Some(&Cell::Text) && names_features(record.get(corner).text);
        if (is_quoted(row) && !is_quoted(row + 1))
            || has_heading
            || (has_blank_corner && self.starts_with_row_names(row + 1))
        {
            return true;
        }
        let below = body.flat_map(|below| self.numbers(below));
        let (fractions, total) = (below.clone().filter(|x| x.fract() != 0.0).count(), below.clone().count());
        let (least, most) = below.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), x| (a.min(x), b.max(x)));
        let is_whole =
            record.fields().all(|field| !looks_numeric(field.text) || field.text.parse::<u64>().is_ok());
        let counts_up = names.windows(2).all(|pair| (pair[1] - pair[0] - 1.0).abs() < 1e-9);
        let is_rising = |row: usize| self.numbers(row).is_sorted();
        let stands_out = names.iter().any(|name| !(least..=most).contains(name));
        let is_header = (is_whole && (5 * fractions >= 4 * total || has_labels))
            || (is_whole && counts_up && names.len() >= 3 && stands_out && total >= 10 * names.len())
            || (names.len() >= 10 && is_rising(row) && !is_rising(row + 1));
        let line = record.line;
        if is_header {
            let message = format!(
                "line {line} holds numbers but was taken as the names; if it is data, give --header no"
            );
            notes.push(Note::warning("ambiguous-header", message));
        } else if is_whole && (counts_up || names.iter().all(|name| !(least..=most).contains(name))) {
            let message =
                format!("line {line} was taken as data; if it names the columns, give --header yes");
            notes.push(Note::warning("ambiguous-header", message));
        }
        is_header
    }
}
