//! Label, set and edge-list files.

use table_io::{Error, ReadOptions, Source, read_edges, read_labels, read_sets};

use crate::{assert_refused, warnings};

fn labels(file: &str) -> Result<String, Error> {
    let known = ["a", "b", "c", "d"].map(String::from);
    let read = read_labels(Source::Bytes(file.as_bytes()), &known, &ReadOptions::default())?;
    Ok(read.entries().iter().map(|(name, group)| format!("{name}:{group}")).collect::<Vec<_>>().join(" "))
}

fn sets(file: &str) -> Result<String, Error> {
    let read = read_sets(Source::Bytes(file.as_bytes()), &ReadOptions::default())?;
    Ok(read.sets().iter().map(|(set, all)| format!("{set}:{}", all.concat())).collect::<Vec<_>>().join(" "))
}

fn edges(file: &str) -> Result<String, Error> {
    let read = read_edges(Source::Bytes(file.as_bytes()), &ReadOptions::default())?;
    let edge =
        |&(a, b, weight): &(usize, usize, f64)| format!("{}{}:{weight}", read.nodes()[a], read.nodes()[b]);
    Ok(read.edges().iter().map(edge).collect::<Vec<_>>().join(" "))
}

#[track_caller]
fn assert_all_give(read: fn(&str) -> Result<String, Error>, expected: &str, files: &[&str]) {
    for file in files {
        assert_eq!(read(file).unwrap_or_else(|error| error.to_string()), expected, "{file:?}");
    }
}

#[test]
fn every_form_gives_the_same_labels() {
    let files = [
        "variable,group\na,x\nb,x\nc,y\nd,y\n",
        "a x\r\nb x\r\nc y\r\nd y",
        "Sectors\n\nCluster;Gene\nx;a\nx;b\ny;c\ny;d\n",
        "\"\",\"item\",\"scale\"\n\"1\",\"a\",\"x\"\n\"2\",\"b\",\"x\"\n\"3\",\"c\",\"y\"\n\"4\",\"d\",\"y\"\n",
        "\"cutree\"\n\"a\" \"x\"\n\"b\" \"x\"\n\"c\" \"y\"\n\"d\" \"y\"\n",
        "x\nx\ny\ny\n",
    ];
    assert_all_give(labels, "a:x b:x c:y d:y", &files);
    assert_refused(labels("a,x\nb,x\na,y\n"), &["line 3", "\"a\" is in both"]);
}

#[test]
fn every_form_gives_the_same_sets() {
    let files = [
        "x\tfirst set\ta\tb\tc\ny\t\tc\td\t\n",
        "variable,group\na,x\nb,x\nc,x\nc,y\nd,y\nd,y\n",
        "pathway\tgene\tevidence\nx\ta\tIEA\nx\tb\tIEA\nx\tc\tTAS\ny\tc\tIEA\ny\td\tIEA\n",
    ];
    assert_all_give(sets, "x:abc y:cd", &files);
}

#[test]
fn every_form_gives_the_same_edges() {
    let files = [
        "source,target,weight\na,b,0.5\nb,c,-2\n",
        "# a graph\na b 0.5\nb c -2\nc b -2\n",
        "a;b;0,5\nb;c;-2\n",
        ",weight,from,to\n0,0.5,a,b\n1,-2,b,c\n",
    ];
    assert_all_give(edges, "ab:0.5 bc:-2", &files);
    assert_all_give(edges, "ab:1 bc:1", &["a,b\nb,c\n", "from\tto\na\tb\nb\tc\n"]);
}

#[test]
fn faulty_edges_are_refused_or_pointed_out() {
    assert_refused(edges("a,b,1\nb,c,inf\n"), &["line 2", "\"inf\""]);
    assert_refused(edges("a,b,1\nb,,2\n"), &["line 2", "two nodes"]);
    assert_refused(edges("0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n"), &["adjacency matrix"]);
    let read = read_edges(Source::Bytes(b"a,b,1\nb,a,2\nc,c,1\n"), &ReadOptions::default()).unwrap();
    assert_eq!(
        (read.edges(), warnings(read.notes())),
        (&[(0, 1, 1.5)][..], vec!["self-loop", "repeated-edge"])
    );
}

#[test]
fn names_that_look_alike_are_pointed_out() {
    let options = ReadOptions::default();
    for other in
        ["caf\u{e9} noir", "Cafe\u{301} noir", "Caf\u{e9}\u{a0}noir", "Caf\u{e9} noir.", "Ｃaf\u{e9} noir"]
    {
        let file = format!("a,Caf\u{e9} noir\nb,{other}\nc,tea\n");
        let source = Source::Bytes(file.as_bytes());
        assert_eq!(
            warnings(read_labels(source, &[], &options).unwrap().notes()),
            ["similar-names"],
            "{other}"
        );
        assert_eq!(warnings(read_sets(source, &options).unwrap().notes()), ["similar-names"], "{other}");
        assert_eq!(warnings(read_edges(source, &options).unwrap().notes()), ["similar-names"], "{other}");
    }
    assert_eq!(
        warnings(read_labels(Source::Bytes(b"a,CD4+\nb,CD4-\n"), &[], &options).unwrap().notes()),
        [""; 0]
    );
}
