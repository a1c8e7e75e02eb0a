//! Files that are easy to misread, and others of their kinds.

use table_io::{
    Matrix, Orientation, ReadOptions, Source, Table, read_edges, read_matrix, read_sets, read_table,
};

use crate::{assert_noted, assert_refused, data, options, saved_table, shown, table, warnings};

fn saved(file: &str) -> Table {
    saved_table(&format!("misread/{file}"), &ReadOptions::default())
}

fn in_rows() -> ReadOptions {
    options(|o| o.variables_in = Some(Orientation::Rows))
}

fn matrix(source: Source<'_>) -> Matrix {
    read_matrix(source, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn each_table_equals_its_twin() {
    let files = [
        ("r_matrix.csv", "ref.csv", "V1 V2 V3 V4"),
        ("np_comment.txt", "ref.csv", "V1 V2 V3 V4"),
        ("pd_concat.csv", "ref.csv", ""),
        ("r_escape1.txt", "ref.csv", ""),
        ("padded.csv.gz", "ref.csv", ""),
        ("survey-long-question.csv", "survey-long-question.clean.csv", ""),
        ("survey-export.csv", "survey-export.clean.csv", ""),
    ];
    for (file, twin, names) in files {
        let (read, twin) = (saved(file), saved(twin));
        let names = if names.is_empty() { twin.names().join(" ") } else { names.to_owned() };
        assert_eq!((read.names().join(" "), read.values()), (names, twin.values()), "{file}");
        assert_eq!(warnings(read.notes()), [""; 0], "{file}");
    }
    assert_eq!(saved("r_escape1.txt").text_columns()[0].cells[4], "5\" tall");
    assert_eq!(saved("v13_manyann.gct").values(), saved("ref.csv").values().subrows(0, 8));
    assert_eq!(saved("design.mat").values().shape(), (30, 3));
}

#[test]
fn cells_are_read_in_their_own_precision_and_gaps_are_gaps() {
    let twin = saved("ref.csv");
    let codes = options(|o| (o.missing, o.memory_limit) = (vec!["-99.9".into()], 1_000_000));
    let gaps = |file: &str| {
        let read = saved_table(&format!("misread/{file}"), &codes);
        assert_eq!(read.values().shape(), (30, 4), "{file}");
        let difference = read.values() - twin.values();
        let cells = (0..30).flat_map(|row| (0..4).map(move |column| (row, column)));
        assert!(cells.clone().all(|at| difference[at].is_nan() || difference[at].abs() < 2e-3), "{file}");
        cells.filter(|&at| difference[at].is_nan()).collect::<Vec<_>>()
    };
    assert_eq!(gaps("stata_ext.csv"), [(4, 1), (7, 2)]);
    assert_eq!(gaps("spill.xlsx"), [(3, 1)]);
    assert_eq!((gaps("npy_f2.npy"), gaps("stray.xlsx")), (vec![], vec![]));
    assert!(gaps("f32_missing.npy") == gaps("f64_missing.npy") && !gaps("f32_missing.npy").is_empty());
}

#[test]
fn a_survey_keeps_its_questions_and_names_what_is_set_aside() {
    let read = saved("qualtrics_scale.csv");
    assert_eq!((read.names().join(" "), read.wording("Q2")), ("Q1 Q2 Q3 Q4".into(), Some("I feel tense")));
    let names = ["Status", "Progress", "Duration", "Finished", "LocationLatitude", "LocationLongitude"];
    assert_noted(saved("survey-export.csv").notes(), &names);
    let all = saved_table("misread/survey-export.csv", &options(|o| o.row_names = Some(false)));
    assert_eq!(all.names().len(), 18);
    assert_eq!(table("status,progress,a\n1,20,3\n2,50,1\n1,30,2\n").unwrap().names().len(), 3);
}

#[test]
fn other_files_of_these_kinds_give_the_same_numbers() {
    let files = [
        "\"2\" 1.5 2 7\n\"5\" -3 4.25 8\n\"6\" 5 6 0.5\n",
        "site,,a,b,c\nx,0,1.5,2,7\nx,1,-3,4.25,8\ny,0,5,6,0.5\n",
        "# two words\n1.5 2 7\n-3 4.25 8\n5 6 0.5\n",
        "a,b,c,note\n1.5,2,7,\"say \\\"a, b\\\"\"\n-3,4.25,8,\"5\\\"\"\n5,6,0.5,\"x\"\n",
        "a,b,c,path\n1.5,2,7,\"C:\\data\\\"\n-3,4.25,8,\"D:\\\"\n5,6,0.5,x\n",
        "a\tb\tc\tnote\n1.5\t2\t7\t\"open\n-3\t4.25\t8\tx\n5\t6\t0.5\tshut\"\n",
        "a,b,c\n\"From\n1, 2, 3, 4\nto 5\",second,third\n1.5,2,7\n-3,4.25,8\n5,6,0.5\n",
    ];
    for file in files {
        let read = table(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
        assert_eq!(shown(read.values()), "1.5 2 7; -3 4.25 8; 5 6 0.5", "{file:?}");
    }
    assert_refused(table("a,b,c,d\n1,2,3,\"x\n4,5,6,y\n7,8,9,z\"\n1,3,5,w\n"), &["line 2", "quote"]);
}

#[test]
fn a_block_of_summaries_is_left_out_whatever_its_words() {
    let (read, twin) = (saved("limits-footer.csv"), saved("limits-footer.clean.csv"));
    assert_eq!(read.values(), twin.values());
    assert_noted(read.notes(), &["Mean", "Std Dev", "Lower Bound", "Upper Bound"]);
    let text = std::fs::read_to_string(data("misread/limits-footer.csv")).unwrap().replace("Mean", "Moyenne");
    let named = |(row, line): (usize, &str)| {
        if line.starts_with(',') { format!("p{row}{line}\n") } else { format!("{line}\n") }
    };
    assert_eq!(
        table(text.lines().enumerate().map(named).collect::<String>()).unwrap().values(),
        twin.values()
    );
}

#[test]
fn variables_in_rows_are_read_or_pointed_out() {
    let twin = saved_table("misread/biom-numeric-names.clean.tsv", &in_rows());
    let text = std::fs::read_to_string(data("misread/biom-numeric-names.tsv")).unwrap();
    for corner in ["#OTU ID", "#NAME ID", "OTU"] {
        let read = read_table(Source::Bytes(text.replace("#OTU ID", corner).as_bytes()), &in_rows()).unwrap();
        assert_eq!((read.values(), &*read.names()[0]), (twin.values(), "284505"), "{corner}");
    }
    let twin = saved("taxa-in-rows.clean.tsv");
    assert_eq!(saved_table("misread/taxa-in-rows.tsv", &in_rows()).values(), twin.values());
    assert_eq!(warnings(twin.notes()), [""; 0]);
    assert_noted(saved("taxa-in-rows.tsv").notes(), &["--variables-in rows"]);
}

#[test]
fn a_column_of_annotations_is_left_out_as_advised() {
    let (path, mut options) = (data("misread/mixed-annotation.csv"), in_rows());
    assert_refused(read_table(Source::Path(&path), &options), &["--exclude \"mapLoc\""]);
    options.exclude = vec!["mapLoc".into()];
    let twin = saved_table("misread/mixed-annotation.clean.csv", &in_rows());
    assert_eq!(read_table(Source::Path(&path), &options).unwrap().values(), twin.values());
}

#[test]
fn each_matrix_equals_its_twin() {
    let saved = |file: &str| matrix(Source::Path(&data(&format!("misread/{file}"))));
    assert_eq!(saved("matrix-hash-names.csv").values(), saved("matrix-hash-names.clean.csv").values());
    let (read, twin) = (saved("matrix-empty-region.tsv"), saved("matrix-empty-region.clean.tsv"));
    assert_eq!((read.names(), read.values()), (twin.names(), twin.values()));
    assert_noted(read.notes(), &["\"bold2\""]);
    for file in ["paper-table.csv", "paper-table-plain.csv"] {
        let (read, twin) = (saved(file), saved("paper-table.clean.csv"));
        assert_eq!(read.names(), twin.names());
        assert!((0..12).all(|a| (0..a).all(|b| read.values()[(a, b)] == twin.values()[(a, b)])), "{file}");
    }
    assert_noted(saved("paper-table.csv").notes(), &["\"M\", \"SD\""]);
}

#[test]
fn printed_matrices_come_in_many_layouts() {
    let files = [
        "Table 1\nMeasure,1.,2.\n1. a,,\n2. b,.5**,\n3. c,-.2*,.3\nM,3.1,2.9\nNote. * p < .05\n",
        ",Scale,Mean,SD,(1),(2),(3)\n1,a,3.1,1.2,(.85),,\n2,b,2.9,1.1,.5**,(.9),\n3,c,2.5,.9,-.2,.3†,(.7)\n",
        "Scale;a;b;c;M;SD\na;-;0,5***;-0,2;3,1;1,2\nb;;-;0,3*;2,9;1,1\nc;;;-;2,5;0,9\n",
    ];
    for file in files {
        let read = matrix(Source::Bytes(file.as_bytes()));
        let found = (read.names().join(" "), shown(read.values()));
        assert_eq!(found, ("a b c".into(), "NaN 0.5 -0.2; 0.5 NaN 0.3; -0.2 0.3 NaN".into()), "{file:?}");
    }
}

#[test]
fn edge_lists_and_sets_keep_their_meaning() {
    let plain = ReadOptions::default();
    let [read, twin, sif] = ["nx_default.edgelist", "nx_weighted.edgelist", "net.sif"]
        .map(|file| read_edges(Source::Path(&data(&format!("misread/{file}"))), &plain).unwrap());
    assert_eq!((read.nodes(), read.edges()), (twin.nodes(), twin.edges()));
    assert_eq!((sif.nodes(), sif.edges().len()), (twin.nodes(), 12));
    let edges = |file: &str| read_edges(Source::Bytes(file.as_bytes()), &plain).unwrap();
    let attributes = "a b {'kind': 'x', 'weight': np.float64(0.5)}\nb c {'weight': 2, 'kind': 'y'}\na c {}\n";
    assert_eq!(edges(attributes).edges(), [(0, 1, 0.5), (0, 2, 1.0), (1, 2, 2.0)]);
    assert_eq!(edges("a pp b c\nb pp c\nd\nc pd d\n").edges().len(), 4);
    assert_noted(edges("a,b,strong\nb,c,weak\n").notes(), &["column 3 (\"strong\")"]);
    let sets = read_sets(Source::Path(&data("misread/q.gmt")), &plain).unwrap();
    assert_eq!(sets.sets().iter().map(|(_, members)| members.concat()).collect::<Vec<_>>(), ["abc", "efgh"]);
}
