//! Symmetric matrices, whole or as a triangle.

use table_io::{Error, Matrix, ReadOptions, Source, read_matrix};

use crate::{assert_refused, shown};

fn matrix(file: &str) -> Result<Matrix, Error> {
    read_matrix(Source::Bytes(file.as_bytes()), &ReadOptions::default())
}

#[test]
fn every_form_gives_the_same_matrix() {
    let files = [
        ("a b c", ",a,b,c\na,1,.5,-.2\nb,.5,1,.3\nc,-.2,.3,1\n"),
        ("a b c", "a,b,c\n1,.5,-.2\n.5,1,.3\n-.2,.3,1\n"),
        ("a b c", "a b c\na 1 .5 -.2\nb .5 1 .3\nc -.2 .3 1\n"),
        ("a b c", "Table 2\n\nitem;a;b;c\na;1;;\nb;0,5;1;\nc;-0,2;0,3;1\nNote. N = 40\n"),
        ("a b c", ",a,b,c\na,1,.5,-.2\nb,NA,1,.3\nc,NA,NA,1\n"),
        ("a b c", ",a,b,c\nc,-.2,.3,1\na,1,.5,-.2\nb,.5,1,.3\n"),
        ("a b c", "a,1\nb,.5,1\nc,-.2,.3,1\n"),
        ("a b c", ",1,2,3\na,1,,\nb,.5,1,\nc,-.2,.3,1\n"),
        ("a b c", ",a,b,c\n,-,-,-\na,1,.5,-.2\nb,.5,1,.3\nc,-.2,.3,1\n"),
        ("a b c", "a,b,c,\n1,,,a\n.5,1,,b\n-.2,.3,1,c\n"),
        ("a b c", ",a,b,c,note\na,1,.5,-.2,new\nb,.5,1,.3,old\nc,-.2,.3,1,old\n"),
        ("0 1 2", ",0,1,2\n0,1,.5,-.2\n1,.5,1,.3\n2,-.2,.3,1\n"),
        ("V1 V2 V3", "1\n.5 1\n-.2 .3 1\n"),
        ("V1 V2 V3", "1 .5 -.2\n1 .3\n1\n"),
        ("V1 V2 V3", "1 0 0\n.5 1 0\n-.2 .3 1\n"),
    ];
    for (names, file) in files {
        let read = matrix(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
        assert_eq!(shown(read.values()), "1 0.5 -0.2; 0.5 1 0.3; -0.2 0.3 1", "{file:?}");
        assert_eq!(read.names().join(" "), names, "{file:?}");
    }
}

#[test]
fn a_triangle_may_lack_its_diagonal() {
    for file in [",a,b,c\na,-,,\nb,.5,-,\nc,-.2,.3,-\n", "item,a,b,c\na,,.5,-.2\nb,,,.3\nc,,,\nN = 40\n"] {
        assert_eq!(
            shown(matrix(file).unwrap().values()),
            "NaN 0.5 -0.2; 0.5 NaN 0.3; -0.2 0.3 NaN",
            "{file:?}"
        );
    }
}

#[test]
fn a_faulty_matrix_is_refused_with_its_place() {
    assert_refused(matrix(",a,b\na,1,.5\nb,.4,1\n"), &["not symmetric", "\"a\"", "\"b\"", "0.5", "0.4"]);
    assert_refused(matrix("a,b\n1,.5\n.5,1\n.2,.3\n"), &["square", "3 rows", "2 columns"]);
    assert_refused(matrix("a,b,c\n1,.5,\n.5,1,.3\n,.3,1\n"), &["\"a\" and \"c\" is missing"]);
    assert_refused(matrix(",a,b,c\na,1,.5,.2\nb,.5,1,high\nc,.2,.3,1\n"), &["line 3", "\"high\""]);
}
