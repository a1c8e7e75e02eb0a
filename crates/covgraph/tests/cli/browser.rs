//! The report in headless Chromium, with a real mouse and keyboard. These fail if it is not on `PATH`.

mod chromium;

use chromium::Chromium;
use serde_json::{Value, json};

use crate::harness::Scratch;
use crate::samples::{AWKWARD_NAMES, numbered_names, result};

fn open_report(dir: &Scratch, saved: &Value) -> Chromium {
    dir.write("result.json", saved.to_string());
    dir.run(["report", "result.json", "--formats", "html", "--out", "out"]).success();
    Chromium::open(&dir.path("out/report.html"))
}

fn texts(browser: &mut Chromium, selector: &str) -> Value {
    browser.evaluate(&format!(
        "[...document.querySelectorAll('{selector}')].map(element => element.textContent)"
    ))
}

/// The tooltip's first line, if one is visible, with the mouse on this element.
fn name_under_mouse(browser: &mut Chromium, element: &str) -> Value {
    browser.point_at(element);
    browser.evaluate("(tip => tip.checkVisibility() ? tip.textContent.split('\\n')[0] : null)(document.getElementById('tooltip'))")
}

#[test]
#[ignore = "needs Chromium"]
fn hover_and_search_work_and_names_stay_text() {
    let dir = Scratch::new();
    let mut browser = open_report(&dir, &result(&AWKWARD_NAMES, 3, 2));
    let shown = AWKWARD_NAMES
        .map(|name| name.replace('\n', r"\n").replace('\u{1b}', r"\u{1b}").replace('\u{7}', r"\u{7}"));
    for (node, name) in shown.iter().enumerate() {
        assert_eq!(
            name_under_mouse(&mut browser, &format!("document.querySelectorAll('.node')[{node}]")),
            *name
        );
    }
    assert_eq!(name_under_mouse(&mut browser, "document.querySelector('h1')"), Value::Null);

    for (query, node) in [("海", 6), ("GRÖ", 7), ("<img", 1), ("+SUM(", 9)] {
        browser.search(query);
        assert_eq!(texts(&mut browser, "li.found"), json!([shown[node]]));
        assert_eq!(name_under_mouse(&mut browser, "document.querySelector('.node.found')"), shown[node]);
    }
    browser.search("absent");
    assert_eq!(texts(&mut browser, ".found, #found"), json!(["No variable has that name."]));
    assert_eq!(browser.evaluate("'hacked' in window"), false);
    assert_eq!(browser.complaints(), [""; 0]);
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_large_report_the_search_leads_to_the_community_and_the_member() {
    let dir = Scratch::new();
    let mut browser = open_report(&dir, &result(&numbered_names(3000), 40, 1));
    browser.search("gene2999");
    assert_eq!(texts(&mut browser, "li.found"), json!([]));
    browser.search("gene02999");
    assert_eq!(texts(&mut browser, "#found"), json!(["gene02999 (community 39)"]));
    assert_eq!(name_under_mouse(&mut browser, "document.querySelector('.node.found')"), "39");

    let member_is_visible = "document.querySelector('li.found').checkVisibility()";
    assert_eq!(browser.evaluate(member_is_visible), false);
    browser.press_enter();
    browser.press_enter();
    assert_eq!(browser.evaluate(member_is_visible), true);
    assert_eq!(browser.complaints(), [""; 0]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_script_error_and_a_request_would_be_noticed() {
    let dir = Scratch::new();
    dir.write("faulty.html", "<img src='picture.png'><script>undefinedFunction()</script>");
    let complaints = Chromium::open(&dir.path("faulty.html")).complaints().join("\n");
    assert!(
        complaints.contains("undefinedFunction") && complaints.contains("Network.requestWillBeSent"),
        "{complaints}"
    );
}
