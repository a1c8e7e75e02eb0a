//! The report: one HTML file that needs nothing else. The template escapes all but the figures and the scripts.

mod data;
mod finding;
mod listings;
mod packed;
mod pairs;
mod partitions;
mod script;
mod table;

use std::io::{self, Write};

use analysis::Document;
use askama::Template;
use serde_json::Value;

use crate::canvas::Figure;
use crate::layout::Layout;
use crate::summary::{facts, headline};
use crate::text::{capitalised, count, list, printable};

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    title: String,
    headline: String,
    finding: String,
    warnings: Vec<String>,
    about_layout: &'static str,
    facts: Vec<[String; 2]>,
    figures: &'a [Figure],
    /// The paragraph and its references.
    methods: Option<(String, Vec<String>)>,
    dropped: &'a [[String; 2]],
    settings: Vec<[String; 2]>,
    /// The JSON that the script reads.
    data: String,
}

pub fn write_page(
    document: &Document,
    layout: &Layout,
    figures: &[Figure],
    out: &mut dyn Write,
) -> io::Result<()> {
    let pair = |first: &str, second: &str| [plain(first), plain(second)];
    let stopped_short = document.stopped_short().map(|warning| capitalised(warning) + ".");
    let messages =
        stopped_short.into_iter().chain(document.warnings.iter().map(|warning| warning.message.to_string()));
    let mut settings: Vec<_> =
        document.settings.iter().map(|(flag, value)| pair(flag, &setting(value))).collect();
    settings.push(pair("made by", &format!("covgraph {}", document.version)));
    let dropped: Vec<_> = document.dropped.iter().map(|column| pair(&column.name, &column.reason)).collect();
    let is_placed_by_community = layout.discs.len() > 1 && document.display.layout.is_none();
    let page = Page {
        title: title(document),
        headline: plain(&headline(document)),
        finding: plain(&finding::finding(document)),
        warnings: messages.map(|message| plain(&message)).collect(),
        about_layout: if is_placed_by_community { crate::network::PLACED_BY_COMMUNITY } else { "" },
        facts: facts(document).iter().map(|line| pair(&line.label, &line.text.to_string())).collect(),
        figures,
        methods: document
            .methods
            .as_ref()
            .map(|methods| (plain(&methods.paragraph), all_plain(&methods.references))),
        dropped: &dropped,
        settings,
        data: data::json(document, layout, &dropped)?,
    };
    page.write_into(out)
}

fn plain(text: &str) -> String {
    printable(text).into_owned()
}

fn all_plain(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| plain(text)).collect()
}

fn title(document: &Document) -> String {
    let subject = match &document.command[..] {
        "infer" => "Tested edges among",
        "differ" => "Differences between groups in the network of",
        "cluster" => "Clusters of",
        "associations" => "Associations among",
        "enrich" => "Known sets in the communities of",
        "compare" => "Two partitions of",
        "simulate" => "The truth behind",
        _ if document.edges.is_some() => "Network of",
        _ => "Communities of",
    };
    format!("{subject} {}", count(document.variables.len(), "variable"))
}

fn setting(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "none".to_owned(),
        Value::Array(items) => list(items.iter().map(setting), 50),
        other => other.to_string(),
    }
}
