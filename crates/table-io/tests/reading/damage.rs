//! No bytes make a reader panic, and whatever it returns keeps its promises.

use std::collections::HashSet;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use table_io::{
    Orientation, Source, read_edges, read_labels, read_matrix, read_names, read_sets, read_table,
};

use crate::{options, seeded};

const PIECES: [&str; 32] = [
    ",",
    ",",
    ";",
    "\t",
    " ",
    "|",
    "\n",
    "\n",
    "\n",
    "\r",
    "\"",
    "'",
    "#",
    "!",
    "1",
    "1",
    "0.5",
    "2,5",
    "-",
    "NA",
    "inf",
    "a",
    "b",
    "é",
    "id",
    "total",
    "from",
    "to",
    "group",
    "#1.3\n",
    "sep=",
    "!series_matrix_table_begin\n",
];

fn read_every_way(bytes: &[u8], choices: u8) {
    let choice = |shift: u8| [None, None, Some(true), Some(false)][usize::from(choices >> shift & 3)];
    let options = options(|o| {
        (o.header, o.row_names, o.memory_limit) = (choice(0), choice(2), 100_000_000);
        o.variables_in = choice(4).map(|rows| if rows { Orientation::Rows } else { Orientation::Columns });
    });
    let source = Source::Bytes(bytes);
    let distinct = |names: &[String]| names.iter().collect::<HashSet<_>>().len();
    if let Ok(table) = read_table(source, &options) {
        assert_eq!(distinct(table.names()), table.values().ncols());
        assert!(table.row_names().is_none_or(|names| names.len() == table.values().nrows()));
        assert!(table.values().col_iter().all(|column| column.iter().all(|x| !x.is_infinite())));
    }
    if let Ok(matrix) = read_matrix(source, &options) {
        let (values, p) = (matrix.values(), distinct(matrix.names()));
        assert_eq!(values.shape(), (p, p));
        assert!((0..p).all(|a| (0..a).all(|b| values[(a, b)] == values[(b, a)])));
    }
    if let Ok(list) = read_edges(source, &options) {
        assert!(
            list.edges().iter().all(|&(a, b, weight)| a < b && b < list.nodes().len() && weight.is_finite())
        );
    }
    let _ = (
        read_labels(source, &["a".into()], &options),
        read_sets(source, &options),
        read_names(source, &options),
    );
}

fn saved_files() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/as-saved");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn arbitrary_bytes(bytes in prop::collection::vec(any::<u8>(), 0..60), choices: u8) {
        read_every_way(&bytes, choices);
    }

    #[test]
    fn arbitrary_pieces_of_tables(pieces in prop::collection::vec(select(&PIECES[..]), 0..30), choices: u8) {
        read_every_way(pieces.concat().as_bytes(), choices);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn damaged_files(
        mut file in select(saved_files()),
        changes in prop::collection::vec(any::<(Index, u8)>(), 0..4),
        end: Option<Index>,
        choices: u8,
    ) {
        changes.into_iter().for_each(|(at, byte)| *at.get_mut(&mut file) = byte);
        read_every_way(&file[..end.map_or(file.len(), |end| end.index(file.len()))], choices);
    }
}
