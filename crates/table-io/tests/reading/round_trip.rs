//! A random table, written in a random dialect, reads back exactly.

use proptest::prelude::*;
use proptest::sample::select;
use table_io::faer::Mat;
use table_io::{ReadOptions, Source, csv_cell, read_labels};

use crate::{gzip, seeded, shown, table};

#[derive(Debug, Clone, Copy)]
enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16 { is_big_endian: bool },
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum FirstColumn {
    Data,
    Counter,
    Names,
    /// With no cell above them, as from R's `write.table`.
    BareNames,
    Dates,
}

#[derive(Debug, Clone)]
struct Dialect {
    separator: &'static str,
    has_decimal_comma: bool,
    has_exponents: bool,
    quotes_numbers: bool,
    missing: &'static str,
    line_end: &'static str,
    title: &'static [&'static str],
    first_column: FirstColumn,
    encoding: Encoding,
    is_gzipped: bool,
}

prop_compose! {
    fn dialects()(
        separator in select(&[",", ", ", ";", "\t", "|", " ", "   "][..]),
        [has_decimal_comma, has_exponents, quotes_numbers, is_gzipped] in any::<[bool; 4]>(),
        missing in select(&["", "NA", "NaN", "n/a", "#N/A", ".", "NULL"][..]),
        line_end in select(&["\n", "\r\n", "\r", "\n\n"][..]),
        title in select(vec![&[][..], &["Results"], &["# made by hand", "# on a Monday"], &["Wave two", ""]]),
        first_column in select(
            &[FirstColumn::Data, FirstColumn::Counter, FirstColumn::Names, FirstColumn::BareNames, FirstColumn::Dates][..]
        ),
        encoding in prop_oneof![
            Just(Encoding::Utf8),
            Just(Encoding::Utf8WithMark),
            any::<bool>().prop_map(|is_big_endian| Encoding::Utf16 { is_big_endian }),
        ],
    ) -> Dialect {
        let quotes_numbers = quotes_numbers || (has_decimal_comma && separator.starts_with(','));
        let missing = if missing.is_empty() && separator.starts_with(' ') { "NA" } else { missing };
        Dialect {
            separator, has_decimal_comma, has_exponents, quotes_numbers, missing, line_end, title, first_column,
            encoding, is_gzipped,
        }
    }
}

impl Dialect {
    fn cell(&self, value: f64) -> String {
        if value.is_nan() {
            return self.missing.to_owned();
        }
        let text = if self.has_exponents { format!("{value:E}") } else { value.to_string() };
        let text = if self.has_decimal_comma { text.replace('.', ",") } else { text };
        if self.quotes_numbers { format!("\"{text}\"") } else { text }
    }

    fn write(&self, names: &[String], values: &Mat<f64>) -> Vec<u8> {
        let corner = match self.first_column {
            FirstColumn::Data | FirstColumn::BareNames => None,
            FirstColumn::Counter => Some("\"\""),
            FirstColumn::Names => Some("who"),
            FirstColumn::Dates => Some("Date"),
        };
        let label = |row: usize| match self.first_column {
            FirstColumn::Data => None,
            FirstColumn::Counter => Some(row.to_string()),
            FirstColumn::Names | FirstColumn::BareNames => Some(format!("\"no. {row}\"")),
            FirstColumn::Dates => Some(format!("{}.03.2024", row + 1)),
        };
        let quoted = names.iter().map(|name| format!("\"{}\"", name.replace('"', "\"\"")));
        let mut lines: Vec<String> = self.title.iter().map(|&line| line.to_owned()).collect();
        lines.push(
            corner.map(str::to_owned).into_iter().chain(quoted).collect::<Vec<_>>().join(self.separator),
        );
        for row in 0..values.nrows() {
            let cells = label(row).into_iter().chain(values.row(row).iter().map(|&value| self.cell(value)));
            lines.push(cells.collect::<Vec<_>>().join(self.separator));
        }
        let text = lines.join(self.line_end) + self.line_end;
        let bytes = match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf8WithMark => format!("\u{feff}{text}").into_bytes(),
            Encoding::Utf16 { is_big_endian } => std::iter::once(0xfeff)
                .chain(text.encode_utf16())
                .flat_map(if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                .collect(),
        };
        if self.is_gzipped { gzip(&bytes) } else { bytes }
    }
}

/// A gap falls in every third cell at most, so that no row or column is empty.
fn tables() -> impl Strategy<Value = (Vec<String>, Mat<f64>)> {
    let value = prop_oneof![
        4 => -1e3..1e3,
        2 => (-9999..9999).prop_map(|hundredths| f64::from(hundredths) / 100.0),
        1 => (-1.0..1.0, -30..30).prop_map(|(digits, power)| digits * 10_f64.powi(power)),
    ];
    (4_usize..25, 2_usize..8).prop_flat_map(move |(n, p)| {
        let names = prop::collection::vec("[a-zA-Zéß身][a-z ,;|\t\n\"'#%é身.-]{0,8}", p);
        let cells = prop::collection::vec((value.clone(), prop::bool::weighted(0.3)), n * p);
        (names, cells).prop_map(move |(names, cells)| {
            let names = names.iter().enumerate().map(|(j, name)| format!("{name}_{j}")).collect();
            let cell = |i: usize, j: usize| match cells[i * p + j] {
                (_, true) if (i + j).is_multiple_of(3) => f64::NAN,
                (value, _) => value,
            };
            (names, Mat::from_fn(n, p, cell))
        })
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_table_reads_back_exactly((names, values) in tables(), dialect in dialects()) {
        let read = table(dialect.write(&names, &values))?;
        prop_assert_eq!(read.names(), names);
        prop_assert_eq!(shown(read.values()), shown(values.as_ref()));
        prop_assert_eq!(read.row_names().is_some(), dialect.first_column != FirstColumn::Data);
    }

    #[test]
    fn a_cell_has_the_value_that_the_standard_library_gives_it(
        cell in "-?[0-9]{0,9}[.]?[0-9]{0,10}|[0-9]{0,4}[.:/é][0-9]{0,2}[.:/][0-9]{0,2}",
    ) {
        let read = table(format!("a,b,c\n{}1234.5678,{cell},1234.5678\n", "0.5,1.5,2.5\n".repeat(2)));
        let found = read.ok().map(|read| read.values()[(2, 1)]).filter(|value| !value.is_nan());
        prop_assert_eq!(found.map(f64::to_bits), cell.parse().ok().map(f64::to_bits));
    }

    #[test]
    fn written_names_read_back(names in prop::collection::hash_set("[-=+@#%/!'\" ,;|\t\n`_a1]{0,5}[=a1,\"][ \n]?", 1..6)) {
        let entries: Vec<(String, String)> = names.into_iter().map(|name| (name.clone(), name)).collect();
        let lines = entries.iter().map(|(name, group)| format!("{},{}\n", csv_cell(name), csv_cell(group)));
        let file = "variable,group\n".to_owned() + &lines.collect::<String>();
        let read = read_labels(Source::Bytes(file.as_bytes()), &[], &ReadOptions::default())?;
        prop_assert_eq!(read.entries(), entries);
    }
}
