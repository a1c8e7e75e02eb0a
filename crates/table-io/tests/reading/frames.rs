//! Typed columns give what the same table gives as text.

use table_io::ReadOptions;
use table_io::internal::{Cells, Column, matrix_of_columns, table_of_columns};

use crate::{assert_refused, options, shown, warnings};

fn numbers(name: &str, values: &[f64]) -> Column {
    Column::new(name, Cells::Numbers(values.to_vec(), Vec::new()))
}

fn strings(cells: &str) -> Vec<String> {
    cells.split(',').map(str::to_owned).collect()
}

#[test]
fn columns_keep_their_types_and_obey_the_options() {
    let codes = [Some(2), Some(0), None, Some(1)];
    let columns = vec![
        Column::new("", Cells::Text(strings("w,x,y,z"))),
        numbers("subject_id", &[4.0, 9.0, 2.0, 7.0]),
        numbers("a", &[1.5, -99.0, 2.0, 3.0]),
        Column::new("b", Cells::Text(strings("1,NA,2.5,4"))),
        Column::new("site", Cells::factor(&strings("1,2,3"), codes.into_iter(), false)),
        Column::new("often", Cells::factor(&strings("no,some,much"), codes.into_iter(), true)),
    ];
    let read = table_of_columns(columns, "data frame", &options(|o| o.missing = vec!["-99".into()])).unwrap();
    assert_eq!((read.names(), read.row_names()), (&strings("a,b,often")[..], Some(&strings("w,x,y,z")[..])));
    assert_eq!(shown(read.values()), "1.5 1 3; NaN NaN 1; 2 2.5 NaN; 3 4 2");
    let [site, often] = read.categories() else { panic!("{read:?}") };
    assert_eq!((&site.levels, site.is_ordered), (&strings("3,1,2"), false));
    assert_eq!(
        (&often.levels, &often.codes[..], often.is_ordered),
        (&strings("no,some,much"), &codes[..], true)
    );
    assert_eq!(warnings(read.notes()), ["labelled-codes"]);
    let infinite = vec![numbers("a", &[1.0, f64::INFINITY])];
    assert_refused(table_of_columns(infinite, "data frame", &ReadOptions::default()), &["\"a\"", "infinite"]);
}

#[test]
fn the_rows_of_a_matrix_are_matched_by_name() {
    let columns = vec![
        Column::new("", Cells::Text(strings("b,a"))),
        numbers("a", &[0.5, 2.0]),
        numbers("b", &[3.0, 0.5]),
    ];
    let read = matrix_of_columns(columns, "data frame", &ReadOptions::default()).unwrap();
    assert_eq!((read.names(), shown(read.values())), (&strings("a,b")[..], "2 0.5; 0.5 3".into()));
}
