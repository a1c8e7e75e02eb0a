//! Results written out here, so that tests of the output do not depend on any estimator.

use serde_json::{Value, json};

/// Names that some reader would take for markup, a formula, a separator or a command.
pub const AWKWARD_NAMES: [&str; 14] = [
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror=\"window.hacked=1\">",
    "R&D &amp; ]]>",
    "say \"so\", it's",
    "two\nlines",
    "\u{1b}[31mred\u{1b}]0;title\u{7}",
    "海马",
    "Größe",
    "=1+1",
    "+SUM(A1)",
    "-2+3",
    "@cmd",
    "'=quoted",
    "plain",
];

/// A result with every kind of content. Variable `a` is in community `a % k`, and is joined to the
/// next `reach` variables of that community.
pub fn result(names: &[impl AsRef<str>], k: usize, reach: usize) -> Value {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    let p = names.len();
    let steps = || std::iter::once(1).filter(move |_| k > 1).chain((1..=reach).map(move |step| step * k));
    let pairs = (0..p).flat_map(|a| steps().map(move |step| (a, a + step))).filter(|&(_, b)| b < p);
    let (mut edges, mut degree, mut strength) = (Vec::new(), vec![0; p], vec![0.0; p]);
    for (a, b) in pairs {
        let weight = if a % k == b % k { 0.1 + 0.3 / (1 + a % 7) as f64 } else { -0.05 };
        let (lower, upper) = (weight - 0.07, weight + 0.07);
        edges.push(
            json!({"a": a, "b": b, "weight": weight, "frequency": 0.8, "lower": lower, "upper": upper}),
        );
        for end in [a, b] {
            degree[end] += 1;
            strength[end] += f64::abs(weight);
        }
    }
    json!({
        "schema": 1, "version": "0.1.0", "command": "fit", "method": "glasso", "n": 100,
        "variables": names, "nodes": names, "dropped": [{"name": names[0], "reason": "constant"}],
        "k": k, "communities": (0..p).map(|a| a % k).collect::<Vec<_>>(),
        "edges": edges, "centralities": {"degree": degree, "strength": strength},
        "tuning": [{
            "parameter": "lambda", "criterion": "EBIC", "series": names[0],
            "values": [0.4, 0.2, 0.1, 0.05], "scores": [null, 12.0, 10.0, 11.0], "chosen": 0.1,
        }],
        "stability": {"resamples": 50, "communities": vec![0.8; p]},
        "settings": {"lambda": 0.1, "exclude": &names[..2]},
        "warnings": [{"code": "constant-column", "message": format!("{} are constant", names[..6].join(", "))}],
    })
}

pub fn numbered_names(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("gene{number:05}")).collect()
}

/// A table of 300 rows under these names, in which neighbouring columns are dependent.
pub fn table(names: &[&str]) -> Vec<u8> {
    let header = names.iter().map(|name| table_io::csv_cell(name)).collect::<Vec<_>>().join(",") + "\n";
    let mut writer = csv::Writer::from_writer(header.into_bytes());
    let mut random = linalg_core::internal::stream(1, 0);
    for _ in 0..300 {
        let noise: Vec<f64> = (0..=names.len()).map(|_| rand::RngExt::random(&mut random)).collect();
        writer.write_record(noise.windows(2).map(|pair| (pair[0] + pair[1]).to_string())).unwrap();
    }
    writer.into_inner().unwrap()
}
