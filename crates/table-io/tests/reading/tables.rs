//! Tables of observations: their spellings, their surroundings, and what is refused or doubted.

use table_io::faer::Mat;
use table_io::{Decimal, Orientation, Source, read_table};

use crate::{assert_refused, gzip, npy, options, shown, table, warnings};

const VALUES: &str = "1.5 2 7; -3 4.25 8; 5 6 0.5";

#[test]
fn what_surrounds_a_table_is_set_aside() {
    let files = [
        "a,b,c\n1.5,2,7\n-3,4.25,8\n5,6,.5",
        "sep=;\na;b;c\n1,5;2;7\n-3;4,25;8\n5;6;0,5\n\u{1a}",
        "Survey 2024,,\n,,\na,b,c\n1.5,2,7\n,,\n-3,4.25,8\n5,6,0.5\n",
        ",a,,b,c,\n,1.5,,2,7,\n,-3,,4.25,8,\n,5,,6,0.5,\n",
        "# a b c\n1.5e+00 2.0e+00 7.0e+00\n-3.0e+00 4.25e+00 8.0e+00\n5.0e+00 6.0e+00 5.0e-01\n",
        "| a | b | c |\n|---|---|---|\n| 1.5 | 2 | 7 |\n| -3 | 4.25 | 8 |\n| 5 | 6 | 0.5 |\n",
        "a\t\tb\tc\n1.5\t2\t7\n-3\t\t4.25\t8\n5\t\t\t6\t0.5\n",
        "SubjectID,a,site,b,c\n17,1.5,x,2,7\n4,-3,y,4.25,8\n9,5,x,6,0.5\n",
        "a,b,c\n1.5,2,7\n# checked\n-3,4.25,8\n5,6,0.5\n",
        "#1.2\n3\t3\nName\tDescription\ts1\ts2\ts3\na\t1\t1.5\t-3\t5\nb\t2\t2\t4.25\t6\nc\t3\t7\t8\t0.5\n",
    ];
    for file in files {
        let read = table(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
        assert_eq!(
            (read.names().join(" "), shown(read.values())),
            ("a b c".into(), VALUES.into()),
            "{file:?}"
        );
        assert_eq!(warnings(read.notes()), [""; 0], "{file:?}");
    }
}

#[test]
fn a_guess_that_could_be_wrong_is_a_warning() {
    let files = [
        ("second-header", "a,b,c\ncm,kg,s\n1.5,2,7\n-3,4.25,8\n5,6,0.5\n"),
        ("footer-lines", "a,b,c\n1.5,2,7\n-3,4.25,8\n5,6,0.5\nSource: the survey\n"),
        ("repeated-header", "a,b,c\n1.5,2,7\n-3,4.25,8\na,b,c\n5,6,0.5\n"),
        ("summary-row", "who,a,b,c\nx,1.5,2,7\ny,-3,4.25,8\nz,5,6,0.5\nTotal,3.5,12.25,15.5\n"),
        ("repeated-name", "a,a,c\n1.5,2,7\n-3,4.25,8\n5,6,0.5\n"),
        ("mixed-column", "a,b,c,d\n1.5,2,7,<LOD\n-3,4.25,8,<LOD\n5,6,0.5,1\n"),
        ("variables-in-rows", "gene,x,y,z\nTP53,1.5,2,7\nEGFR,-3,4.25,8\nMYC,5,6,0.5\n"),
    ];
    for (code, file) in files {
        let read = table(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
        assert_eq!((warnings(read.notes()), shown(read.values())), (vec![code], VALUES.into()), "{file:?}");
    }
}

#[test]
fn numbers_are_read_in_their_usual_spellings() {
    let spellings = [
        ("+2", 2.0),
        ("\u{2212}2.5", -2.5),
        ("(2.5)", -2.5),
        ("2.5-", -2.5),
        ("1,234.5", 1234.5),
        ("1\u{202f}234.5", 1234.5),
        ("1'234.5", 1234.5),
        ("$ 3", 3.0),
        ("12.5%", 0.125),
        ("1.5D+03", 1500.0),
        ("１２", 12.0),
        ("TRUE", 1.0),
        ("'7", 7.0),
    ];
    for (text, value) in spellings {
        let read = table(format!("a\tb\n0.5\t1.5\n{text}\t2.5\n0.25\t1\n")).unwrap();
        assert_eq!(read.values()[(1, 0)], value, "{text}");
    }
}

#[test]
fn a_mark_that_could_group_thousands_is_doubted_until_a_flag_decides() {
    let file = "a\tb\n1,234\t5\n2,500\t6\n3,125\t8\n";
    assert_eq!(warnings(table(file).unwrap().notes()), ["ambiguous-decimal"]);
    for (decimal, value) in [(Decimal::Comma, 1.234), (Decimal::Point, 1234.0)] {
        let read =
            read_table(Source::Bytes(file.as_bytes()), &options(|o| o.decimal = Some(decimal))).unwrap();
        assert_eq!((read.values()[(0, 0)], warnings(read.notes())), (value, vec![]));
    }
}

#[test]
fn legacy_encodings_keep_the_names() {
    let late = [&b"who,a,b\n"[..], &b"x,1,2\n".repeat(20_000), b"Ren\xe9e,3,4\n"].concat();
    assert_eq!(table(late).unwrap().text_columns()[0].cells[20_000], "Renée");
    assert_eq!(table(b"Gr\xf6\xdfe;\x80\n1,5;2\n3;4\n").unwrap().names(), ["Größe", "€"]);
    let told = options(|o| o.encoding = Some("windows-1251".into()));
    assert_eq!(read_table(Source::Bytes(b"\xe4\xe0,b\n1,2\n"), &told).unwrap().names(), ["да", "b"]);
}

#[test]
fn what_cannot_be_read_is_refused_with_its_place() {
    let files: [(&str, &[&str]); 11] = [
        ("1,2\n3,x4\n5,6\n7,8\n", &["line 2", "\"x4\""]),
        ("", &["empty"]),
        ("a,b\n", &["no rows"]),
        ("a,b\n1,2\n3,x4\n5,6\n", &["line 3", "\"x4\"", "column 2 (\"b\")", "--missing"]),
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", &["line 3", "2 cells", "3 columns"]),
        ("a,b,c\n1,2,3\n4,5,6,7\n6,7,8\n", &["line 3", "4 cells"]),
        ("a,b\n1,2\n3,-Inf\n5,6\n", &["line 3", "\"b\"", "infinite"]),
        ("a;b\n1,5;2,5\n3.25;4,5\n5,5;6\n", &["line 3", "decimal mark"]),
        ("a,b\n1,2\n\"3,4\n5,6\n", &["line 3", "quote"]),
        ("a,b\n1,2\n3,4\nWave two\nc,d\n5,6\n7,8\n", &["line 4", "second table"]),
        ("<!DOCTYPE html>\n<p>Not found", &["web page"]),
    ];
    files.into_iter().for_each(|(file, words)| assert_refused(table(file), words));
}

#[test]
fn options_choose_the_part_and_the_orientation() {
    let file = Source::Bytes(b"name,s1,s2,s3\na1,1,-999.0,3\na2,4,5,6\nb,7,oops,9\n");
    let chosen = options(|o| {
        (o.variables_in, o.exclude, o.missing) =
            (Some(Orientation::Rows), vec!["b".into()], vec!["-999".into()]);
    });
    let read = read_table(file, &chosen).unwrap();
    assert_eq!((read.names().join(" "), shown(read.values())), ("a1 a2".into(), "1 4; NaN 5; 3 6".into()));
    assert_refused(read_table(file, &options(|o| o.include = vec!["S1".into()])), &["did you mean \"s1\""]);
}

#[test]
fn npy_arrays_of_any_plain_type_are_read() {
    let numbers = [1_i16, -2, 3, 4, 5, 6];
    let files = [
        npy(">i2", "3, 2", &numbers.map(i16::to_be_bytes).concat()),
        npy("<f4", "3, 2", &numbers.map(|x| f32::from(x).to_le_bytes()).concat()),
        gzip(&npy("<f8", "1, 3, 2", &numbers.map(|x| f64::from(x).to_le_bytes()).concat())),
    ];
    files.iter().for_each(|file| assert_eq!(shown(table(file).unwrap().values()), "1 -2; 3 4; 5 6"));
    assert_refused(table(npy("<U3", "2, 2", &[0; 48])), &["astype"]);
}

#[test]
fn files_that_lie_or_pass_a_limit_are_refused() {
    assert_refused(table(npy("<f8", "1000000, 1000000", &[0; 80])), &["1000000 × 1000000", "8.0 TB"]);
    assert_refused(table(npy("<f8", "1000, 1000", &[0; 80])), &["1000 × 1000", "holds 10"]);
    assert_refused(table(npy("<f8", "9999999999999, 9999999999999", &[])), &["declares 9999999999999 ×"]);
    assert_refused(table("#1.2\n5\t2\nName\tDescription\tx\ty\na\t-\t1\t2\n"), &["declares 5 rows"]);
    assert_refused(table(gzip(&[b' '; 1 << 20]).repeat(100)), &["inflates"]);
    let long = "a,b\n".to_owned() + &"1.5,2.5\n".repeat(1000);
    let whole = gzip(long.as_bytes());
    assert_refused(table(&whole[..whole.len() - 10]), &["cut short"]);
    let small = options(|o| o.memory_limit = 10_000);
    assert_refused(read_table(Source::Bytes(long.as_bytes()), &small), &["10.0 kB", "--max-memory"]);
}

#[test]
fn a_name_alone_makes_no_column_an_index() {
    let rows = (0..12).map(|row| format!("{},{},{},{}\n", row / 3, row % 2, row * row % 5, row * 7 % 12));
    let read = table("subject_id,CRAPO_ID,trial,sample\n".to_owned() + &rows.collect::<String>()).unwrap();
    assert_eq!(
        (read.names(), warnings(read.notes())),
        (&["CRAPO_ID", "trial"].map(String::from)[..], vec!["index-column"])
    );
}

#[test]
fn long_tables_keep_every_cell_in_its_place() {
    let cell = |row: usize, column: usize| (row * 70 + column) as f64 + 0.25;
    for rows in [63, 64, 65, 300] {
        let line =
            |row: usize| (0..70).fold(format!("\"r {row}\""), |line, j| format!("{line},{}", cell(row, j)));
        let file =
            (0..rows).map(|row| line(row) + "\n").collect::<String>() + &line(0).replace("r 0", "Total");
        let expected = Mat::from_fn(rows, 70, cell);
        assert_eq!(table(&file).unwrap().values(), expected);
        assert_eq!(table(gzip(file.as_bytes())).unwrap().values(), expected);
        let turned = read_table(
            Source::Bytes(file.as_bytes()),
            &options(|o| o.variables_in = Some(Orientation::Rows)),
        );
        assert_eq!(turned.unwrap().values().subcols(0, rows), expected.transpose());
    }
}

#[test]
fn a_long_file_is_read_whole_and_its_first_fault_is_named() {
    let value = |row: usize, column: usize| ((row * 7919 + column * 104_729) % 20_011) as f64 / 64.0 - 150.0;
    let is_missing = |row: usize, column: usize| (row * 3 + column) % 997 == 500;
    let cell =
        |row, column| if is_missing(row, column) { "NA".to_owned() } else { value(row, column).to_string() };
    let line =
        |row: usize| (0..12).fold(format!("case{row}"), |line, column| line + "," + &cell(row, column));
    let mut lines: Vec<String> =
        ["id,a,b,c,d,e,f,g,h,i,j,k,l".to_owned()].into_iter().chain((0..20_000).map(line)).collect();
    let values = table(lines.join("\n")).unwrap().into_values();
    assert_eq!(values.shape(), (20_000, 12));
    for (row, column) in (0..20_000).flat_map(|row| (0..12).map(move |column| (row, column))) {
        let found = Some(values[(row, column)]).filter(|found| !found.is_nan());
        assert_eq!(found, (!is_missing(row, column)).then(|| value(row, column)));
    }
    (lines[15_000], lines[15_010]) = ("short,1,2".to_owned(), "\"never closed,1,2".to_owned());
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(table(lines.join(line_end)).unwrap_err().line(), Some(15_001));
    }
}

#[test]
fn text_and_anchored_answers_arrive_as_categories() {
    let file = "site,q1,q2\nx,5 - always,Never (1)\ny,2,3\nx,3,Never (1)\n,2,2\ny,5 - always,4\nx,NA,2\n";
    let read = table(file).unwrap();
    let [site, q1, q2] = read.categories() else { panic!("{read:?}") };
    assert_eq!(site.codes, [Some(0), Some(1), Some(0), None, Some(1), Some(0)]);
    assert_eq!((q1.levels.join("|"), q1.codes[5], q1.is_ordered), ("5 - always|2|3".into(), None, false));
    assert_eq!((q2.levels.join("|"), warnings(read.notes())), ("Never (1)|3|2|4".into(), vec![]));
    assert_refused(table("a,b\n1.5,2\n3 kg,4\n5,6\n"), &["\"3 kg\""]);
}

#[test]
fn a_kept_column_is_neither_left_out_nor_an_index() {
    let file = Source::Bytes(b"who,subject_id,age,a,b\nx,1,30,1,2\ny,2,41,3,5\nz,3,25,4,4\n");
    let chosen = options(|o| {
        (o.include, o.keep) = (vec!["a,b".into()], vec!["who,subject_id,age".into(), "elsewhere".into()]);
    });
    let read = read_table(file, &chosen).unwrap();
    assert_eq!(read.names(), ["subject_id", "age", "a", "b"]);
    assert_eq!(read.categories()[0].levels, ["x", "y", "z"]);
}
