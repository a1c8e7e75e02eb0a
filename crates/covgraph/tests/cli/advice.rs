//! Where a message about a file offers a remedy, following it gives the result of the clean file.

use serde_json::Value;

use crate::harness::{Scratch, data, warning};

fn misread(name: &str) -> String {
    data(&format!("misread/{name}"))
}

fn fit<'a>(file: &'a str, flags: &[&'a str]) -> Vec<&'a str> {
    [&["fit", file, "--method=glasso", "--lambda=0.1"], flags].concat()
}

fn graph(result: &Value) -> [&Value; 3] {
    assert!(result["edges"].as_array().is_some_and(|edges| !edges.is_empty()));
    [&result["variables"], &result["edges"], &result["n"]]
}

#[test]
fn the_flag_that_a_message_names_gives_the_clean_result() {
    let dir = Scratch::new();
    let clean = std::fs::read_to_string(misread("ref.csv")).unwrap();
    let rows: Vec<&str> = clean.lines().collect();
    let with_last_column = |cell: &dyn Fn(usize) -> String| -> String {
        rows.iter().enumerate().map(|(row, line)| format!("{line},{}\n", cell(row))).collect()
    };
    let stray = with_last_column(&|row| {
        ["e", "1.5", "<LOD", "high"].get(row).map_or(format!("{row}.5"), |cell| (*cell).into())
    });
    let gap = |code: &str| clean.replace("2.463", code).into_bytes();
    let wide: Vec<u8> = clean.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cyrillic = |name: &[u8]| [name, &clean.as_bytes()[1..]].concat();
    let cases: [(Vec<u8>, _, &[_], Vec<u8>); 7] = [
        (stray.into(), "--exclude \"e\"", &["--exclude", "e"], clean.clone().into()),
        (gap("refused"), "--missing \"refused\"", &["--missing", "refused"], gap("")),
        (gap("-Inf"), "--missing=-inf", &["--missing=-inf"], gap("")),
        (wide, "--encoding utf-16le", &["--encoding", "utf-16le"], clean.clone().into()),
        (cyrillic(b"\xe4"), "--encoding", &["--encoding", "windows-1251"], cyrillic("д".as_bytes())),
        (format!("w,x,y,z\n{clean}").into(), "--skip-lines 1", &["--skip-lines", "1"], clean.clone().into()),
        (
            clean.replace("a,b,c,d", "1,2,3,4").into(),
            "--header no",
            &["--header", "no"],
            clean.replace("a,b,c,d", "V1,V2,V3,V4\n1,2,3,4").into(),
        ),
    ];
    for (file, advice, flags, twin) in cases {
        dir.write("file.csv", file);
        dir.write("twin.csv", twin);
        let first = dir.run(fit("file.csv", &[]));
        assert!((first.stdout.clone() + &first.stderr).contains(advice), "{advice}: {first:?}");
        assert_eq!(
            graph(&dir.json(fit("file.csv", flags))),
            graph(&dir.json(fit("twin.csv", &[]))),
            "{advice}"
        );
    }
}

#[test]
fn variables_in_rows_and_their_annotations_are_dealt_with_as_advised() {
    let dir = Scratch::new();
    let (taxa, twin) = (misread("taxa-in-rows.tsv"), misread("taxa-in-rows.clean.tsv"));
    assert!(
        warning(&dir.json(fit(&taxa, &[])), "variables-in-rows").unwrap().contains("--variables-in rows")
    );
    assert_eq!(graph(&dir.json(fit(&taxa, &["--variables-in=rows"]))), graph(&dir.json(fit(&twin, &[]))));
    assert_eq!(warning(&dir.json(fit(&taxa, &["--variables-in=columns"])), "variables-in-rows"), None);

    let (probes, twin) = (misread("mixed-annotation.csv"), misread("mixed-annotation.clean.csv"));
    dir.run(fit(&probes, &["--variables-in=rows"])).refused(&["--exclude \"mapLoc\""]);
    let followed = dir.json(fit(&probes, &["--variables-in=rows", "--exclude", "mapLoc"]));
    assert_eq!(graph(&followed), graph(&dir.json(fit(&twin, &["--variables-in=rows"]))));
}

#[test]
fn the_numbers_alone_can_show_that_a_table_is_turned() {
    let dir = Scratch::new();
    let is_doubted = |file: String, flags: &[&str]| {
        dir.write("file.txt", file);
        let call = [&["fit", "file.txt", "--method=glasso", "--lambda=0.95"], flags].concat();
        warning(&dir.run([&call[..], &["--json"]].concat()).json(), "variables-in-rows").is_some()
    };
    let taxa = std::fs::read_to_string(misread("taxa-in-rows.tsv")).unwrap();
    assert!(is_doubted(taxa.lines().map(|line| format!("x{}\n", &line[4..])).collect(), &[]));
    let wave = |region: usize, time: usize| {
        (time as f64 * (0.2 + 0.01 * region as f64) + (region * region) as f64).sin()
    };
    let file = |rows: usize, columns: usize, value: &dyn Fn(usize, usize) -> f64| -> String {
        let line =
            |row| (0..columns).map(|column| format!("{:.3} ", value(row, column))).collect::<String>() + "\n";
        (0..rows).map(line).collect()
    };
    assert!(is_doubted(file(60, 80, &wave), &[]));
    assert!(!is_doubted(file(60, 80, &wave), &["--variables-in=columns"]));
    assert!(!is_doubted(file(80, 60, &|time, region| wave(region, time)), &[]));
}

#[test]
fn a_matrix_with_gaps_is_pointed_out_and_then_read() {
    let (dir, flags) = (Scratch::new(), ["--input-kind=correlation", "--n=300"]);
    let file = misread("matrix-empty-region.tsv");
    assert!(
        warning(&dir.json(fit(&file, &[])), "symmetric-table").unwrap().contains("--input-kind correlation")
    );
    let followed = dir.json(fit(&file, &flags));
    assert!(warning(&followed, "empty-column").unwrap().contains("bold2"));
    assert_eq!(graph(&followed), graph(&dir.json(fit(&misread("matrix-empty-region.clean.tsv"), &flags))));
    let printed = dir.json(fit(&misread("paper-table.csv"), &flags));
    assert_eq!(graph(&printed), graph(&dir.json(fit(&misread("paper-table.clean.csv"), &flags))));
}

#[test]
fn a_few_of_many_confounds_are_chosen_by_name() {
    let dir = Scratch::new();
    let [signals, all, few] =
        ["signals.tsv", "tsv", "clean.tsv"].map(|end| misread(&format!("wide-confounds.{end}")));
    dir.run(fit(&signals, &["--confounds", &all])).refused(&[
        "confounds use up",
        "60 rows",
        "--confound-columns",
    ]);
    let followed = dir.json(fit(&signals, &["--confounds", &all, "--confound-columns", "move_*"]));
    assert_eq!(graph(&followed), graph(&dir.json(fit(&signals, &["--confounds", &few]))));
    dir.run(fit(&signals, &["--confounds", &all, "--confound-columns=mov"]))
        .refused(&["--confound-columns: nothing"]);
    dir.run(fit(&signals, &["--confound-columns=move_u"])).refused(&["give --confounds"]);
    assert_eq!(dir.json(fit(&misread("ref.csv"), &["--confounds", &misread("design.mat")]))["n"], 27.0);
}

#[test]
fn every_format_gives_the_result_of_the_csv_file() {
    let dir = Scratch::new();
    let twin = dir.json(["fit", &data("formats/table.csv")]);
    for file in ["haven.sav", "pyreadstat.zsav", "haven.dta", "pandas-114.dta", "pandas.parquet"] {
        let result = dir.json(["fit", &data(&format!("formats/{file}"))]);
        assert_eq!((graph(&result), &result["communities"]), (graph(&twin), &twin["communities"]), "{file}");
    }
}
