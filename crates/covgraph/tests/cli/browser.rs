//! The report in headless Chromium, with a real mouse and keyboard. These fail if it is not on `PATH`.

mod access;
mod chromium;
mod figures;
mod questions;
mod sections;

use std::ops::{Deref, DerefMut};

use chromium::Chromium;
use serde_json::Value;

use crate::harness::Scratch;

/// An open report. Whatever a test does with it, the console must stay empty and no request be made.
struct Page {
    browser: Chromium,
    dir: Scratch,
}

impl Page {
    fn of(saved: &Value) -> Self {
        Self::after(Scratch::new(), saved, &[])
    }

    fn after(dir: Scratch, saved: &Value, flags: &[&str]) -> Self {
        dir.write("result.json", saved.to_string());
        dir.run(["report", "result.json", "--formats", "html", "--out", "out"].iter().chain(flags)).success();
        Self { browser: Chromium::open(&dir.path("out/report.html")), dir }
    }

    fn look_up(&mut self, text: &str) {
        self.type_in("#search", text);
        self.press("Enter");
    }

    #[track_caller]
    fn text(&mut self, selector: &str) -> String {
        self.texts(selector).into_iter().next().unwrap_or_else(|| panic!("no {selector}"))
    }

    /// What the panel of details says beside a term.
    #[track_caller]
    fn detail(&mut self, term: &str) -> String {
        let terms = self.texts("#details dt");
        let place = terms.iter().position(|other| other == term);
        self.texts("#details dd").swap_remove(place.unwrap_or_else(|| panic!("no {term} among {terms:?}")))
    }

    /// The cells under a heading of the first table in an element.
    #[track_caller]
    fn column(&mut self, within: &str, heading: &str) -> Vec<String> {
        let table = format!("document.querySelector('{within} table, {within}:is(table)')");
        let rows = self
            .evaluate(&format!("[...{table}.rows].map(row => [...row.cells].map(cell => cell.innerText))"));
        let mut rows: Vec<Vec<String>> = serde_json::from_value(rows).unwrap();
        let headings = rows.remove(0);
        let place = headings.iter().position(|other| other == heading);
        let place = place.unwrap_or_else(|| panic!("no {heading} among {headings:?}"));
        rows.into_iter().map(|mut row| row.swap_remove(place)).collect()
    }

    /// Moves down one of the menus above the network.
    fn next_in_menu(&mut self, name: &str) {
        self.evaluate(&format!("document.querySelector('#controls [name={name}]').focus()"));
        self.press("ArrowDown");
    }

    fn count(&mut self, selector: &str) -> usize {
        self.texts(selector).len()
    }
}

impl Deref for Page {
    type Target = Chromium;

    fn deref(&self) -> &Chromium {
        &self.browser
    }
}

impl DerefMut for Page {
    fn deref_mut(&mut self) -> &mut Chromium {
        &mut self.browser
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        assert!(std::thread::panicking() || self.complaints().is_empty(), "{:#?}", self.complaints());
    }
}

/// The pairs of these texts that overlap, and the texts that reach out of their picture, as the browser sets them.
fn collisions(browser: &mut Chromium, selector: &str) -> Vec<String> {
    let found = browser.evaluate(&format!(
        "[...document.querySelectorAll('{selector}')].flatMap((text, place, all) => {{
            const [a, frame] = [text, text.closest('svg')].map(element => element.getBoundingClientRect());
            const meets = b => a.left < b.right && b.left < a.right && a.top < b.bottom - 0.5 && b.top < a.bottom - 0.5;
            const isCut = a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
            const others = all.slice(0, place).filter(other => meets(other.getBoundingClientRect()));
            return [...others.map(other => other.textContent), ...(isCut ? ['the frame'] : [])]
                .map(other => `${{text.textContent}} meets ${{other}}`);
        }})"
    ));
    serde_json::from_value(found).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn a_script_error_a_request_and_a_collision_would_be_noticed() {
    let dir = Scratch::new();
    let texts = "<svg><text x='9' y='30'>one</text><text x='12' y='38'>two</text><text x='290' y='90'>three</text></svg>";
    dir.write("faulty.html", format!("<img src='picture.png'><script>undefinedFunction()</script>{texts}"));
    let mut browser = Chromium::open(&dir.path("faulty.html"));
    let complaints = browser.complaints().join("\n");
    assert!(
        complaints.contains("undefinedFunction") && complaints.contains("Network.requestWillBeSent"),
        "{complaints}"
    );
    assert_eq!(collisions(&mut browser, "text"), ["two meets one", "three meets the frame"]);
}
