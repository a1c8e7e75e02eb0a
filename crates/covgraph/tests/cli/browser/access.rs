//! Narrow windows, the keyboard, and awkward names.

use super::{Page, collisions};
use crate::samples::{AWKWARD_NAMES, numbered_names, result};

#[test]
#[ignore = "needs Chromium"]
fn on_a_narrow_window_everything_is_in_reach_and_long_names_are_whole() {
    let names: Vec<String> =
        (0..20).map(|a| format!("Left_hemisphere_dorsolateral_prefrontal_cortex_parcel_{a}")).collect();
    let mut page = Page::of(&result(&names, 3, 2));
    page.resize(390, 800);
    assert_eq!(collisions(&mut page, "#scene text"), [""; 0]);
    page.type_in("#search", "parcel_17");
    page.click("#suggestions li", "");
    assert_eq!(page.text("#details h3"), names[17]);
    assert!(page.texts("#scene .names text").concat().contains(&names[17]));
    assert_eq!(collisions(&mut page, "#scene text"), [""; 0]);
    assert_eq!(collisions(&mut page, "[data-name=network] text"), [""; 0]);

    let out_of_reach = "[...document.body.querySelectorAll('*')].filter(element => !element.closest('.scrolls > *, svg') \
        && element.getBoundingClientRect().right > document.documentElement.clientWidth).map(element => element.outerHTML)";
    assert_eq!(page.evaluate(out_of_reach), serde_json::json!([]));
    page.click("#details td button", "Pair");
    assert_eq!(page.text("#details h3"), format!("{} and {}", names[17], names[14]));
    assert_eq!(page.evaluate("document.documentElement.scrollWidth <= 390"), true);
}

/// Presses Tab until this element has the focus.
fn tab_to(page: &mut Page, selector: &str, text: &str) {
    let has_focus =
        format!("(e => e.matches('{selector}') && e.textContent.includes('{text}'))(document.activeElement)");
    for _ in 0..200 {
        page.press("Tab");
        if page.evaluate(&has_focus) == true {
            return;
        }
    }
    panic!("Tab does not reach {selector} {text}");
}

#[test]
#[ignore = "needs Chromium"]
fn the_keyboard_alone_searches_zooms_filters_sorts_and_copies() {
    let mut page = Page::of(&result(&numbered_names(12), 3, 2));
    tab_to(&mut page, "[name=weight]", "");
    page.write("0.3");
    assert_eq!(page.text("#drawn"), "Showing 3 of 26 edges.");
    tab_to(&mut page, "#scene", "");
    for key in ["+", "+", "+", "ArrowLeft", "ArrowUp"] {
        page.press(key);
    }
    assert!(page.count("#scene .node") < 12);
    page.press("0");
    assert_eq!(page.count("#scene .node"), 12);

    page.press("/");
    page.write("gene0001");
    page.press("ArrowDown");
    page.press("Enter");
    assert_eq!(page.text("#details h3"), "gene00011");
    tab_to(&mut page, "#details th button", "With");
    page.press("Enter");
    assert_eq!(page.column("#details", "With"), ["gene00005", "gene00008", "gene00010"]);
    tab_to(&mut page, "#details .link", "gene00005");
    page.press("Enter");
    assert_eq!(page.text("#details h3"), "gene00005");
    tab_to(&mut page, "#communities button", "Copy members");
    page.press("Enter");
    assert_eq!(page.clipboard().lines().count(), 4);
}

#[test]
#[ignore = "needs Chromium"]
fn names_stay_text() {
    let mut saved = result(&AWKWARD_NAMES, 3, 2);
    saved["community_names"] = AWKWARD_NAMES[..3].into();
    saved["display"] = serde_json::json!({"labels": {"plain": "<!--<script>"}});
    let mut page = Page::of(&saved);
    let shown = AWKWARD_NAMES
        .map(|name| name.replace('\n', r"\n").replace('\u{1b}', r"\u{1b}").replace('\u{7}', r"\u{7}"));
    for (node, name) in shown.iter().enumerate() {
        page.point_at(&format!("#scene [data-node='{node}']"), "");
        assert_eq!(page.text("#tooltip").lines().next().unwrap(), name);
    }
    assert_eq!(page.column("#nodes", "Variable"), shown);
    for (query, node) in [("海", 6), ("GRO", 7), ("<img", 1), ("+SUM(", 9), ("<!--", 13)] {
        page.look_up(query);
        assert_eq!(page.text("#details h3"), shown[node]);
    }
    page.look_up("say \"so\", it's, -2+3");
    assert_eq!(page.text("#details h3"), "say \"so\", it's and -2+3");
    page.type_in("#search", "absent");
    assert_eq!(page.texts("#suggestions li, #found"), ["No variable has that name."]);

    page.click("#nodes button", "Copy table");
    let copied = page.clipboard();
    assert!(
        copied.contains("\n'=1+1\t") && !copied.lines().any(|line| line.starts_with(['=', '+', '-', '@']))
    );
    assert_eq!(page.evaluate("'hacked' in window"), false);
}
