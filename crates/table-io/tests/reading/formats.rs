//! Stata, SPSS, Parquet and Matrix Market files, as other programs write them.

use table_io::{Orientation, ReadOptions, Source, read_labels, read_matrix, read_table};

use crate::{assert_refused, data, options, saved_table, shown, table, warnings};

fn assert_as_csv(files: &[&str], has_wording: bool) {
    let twin = saved_table("formats/table.csv", &ReadOptions::default());
    for file in files {
        let read = saved_table(&format!("formats/{file}"), &ReadOptions::default());
        assert_eq!((read.names(), shown(read.values())), (twin.names(), shown(twin.values())), "{file}");
        assert_eq!(warnings(read.notes()), [""; 0], "{file}");
        let [site, visit, calm, ..] = read.categories() else { panic!("{read:?}") };
        for (own, expected) in [site, visit].into_iter().zip(twin.categories()) {
            assert_eq!(
                (&own.levels, &own.codes, own.is_ordered),
                (&expected.levels, &expected.codes, false),
                "{file}"
            );
        }
        assert_eq!(
            (calm.levels.join(" "), calm.is_ordered),
            ("never seldom often always".into(), true),
            "{file}"
        );
        if has_wording {
            assert_eq!(
                [read.wording("calm1"), read.wording("height")],
                [Some("I feel calm"), Some("Größe")],
                "{file}"
            );
        }
        let bytes = std::fs::read(data(&format!("formats/{file}"))).unwrap();
        assert_refused(table(&bytes[..bytes.len() * 3 / 4]), &["cut short"]);
    }
}

#[test]
fn stata_files_give_the_table() {
    assert_as_csv(&["pyreadstat.dta", "haven.dta", "pandas-114.dta", "pandas-118.dta"], true);
}

#[cfg(feature = "spss")]
#[test]
fn spss_files_give_the_table() {
    assert_as_csv(&["pyreadstat.sav", "pyreadstat.zsav", "haven.sav"], true);
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_files_give_the_table_or_the_matrix() {
    assert_as_csv(&["pandas.parquet", "pandas-zstd.parquet"], false);
    let [read, twin] = ["formats/correlation.parquet", "formats/correlation.csv"]
        .map(|file| read_matrix(Source::Path(&data(file)), &ReadOptions::default()).unwrap());
    assert_eq!((read.names(), read.values()), (twin.names(), twin.values()));
}

#[test]
fn labels_come_from_a_stata_file_as_from_text() {
    let read =
        read_labels(Source::Path(&data("formats/pandas-118.dta")), &[], &ReadOptions::default()).unwrap();
    let twin = read_labels(Source::Path(&data("formats/table.csv")), &[], &ReadOptions::default()).unwrap();
    assert_eq!((read.entries(), read.entries().len()), (twin.entries(), 60));
}

#[test]
fn a_10x_folder_gives_cells_by_genes() {
    let twin = saved_table("formats/10x.csv", &ReadOptions::default());
    for path in ["formats/10x", "formats/10x/matrix.mtx.gz"] {
        let read = saved_table(path, &ReadOptions::default());
        assert_eq!(
            (read.names(), read.row_names(), read.values()),
            (twin.names(), twin.row_names(), twin.values())
        );
    }
    let cells = saved_table("formats/10x", &options(|o| o.variables_in = Some(Orientation::Columns)));
    assert_eq!((Some(cells.names()), cells.values()), (twin.row_names(), twin.values().transpose()));
}

#[test]
fn matrix_market_files_are_read_or_refused() {
    let file = |kind: &str, rest: &str| format!("%%MatrixMarket matrix {kind}\n% by hand\n{rest}");
    let symmetric = file("coordinate real symmetric", "2 2 3\n1 1 2\n2 1 -.5\n2 2 3\n");
    let read = read_matrix(Source::Bytes(symmetric.as_bytes()), &ReadOptions::default()).unwrap();
    assert_eq!(shown(read.values()), "2 -0.5; -0.5 3");
    assert_eq!(
        shown(table(file("coordinate pattern general", "3 2 2\n1 2\n3 1\n")).unwrap().values()),
        "0 1; 0 0; 1 0"
    );
    for rest in ["2 2 2\n1 1 2\n", "2 2 1\n1 1 2\n2 2 1\n", "2 2 1\n3 1 2\n"] {
        assert_refused(table(file("coordinate real general", rest)), &["damaged"]);
    }
    assert_refused(table(file("coordinate real general", "")), &["rows, columns and entries"]);
    let vast = file("coordinate integer general", "30000 900000 1\n1 1 2\n");
    assert_refused(
        read_table(Source::Bytes(vast.as_bytes()), &ReadOptions::default()),
        &["216.1 GB", "--max-memory"],
    );
}
