//! The figures, as a browser sets and saves them.

use super::{Page, collisions};
use crate::harness::{Scratch, real_data};
use crate::names::elements;
use crate::samples::{numbered_names, result};

#[test]
#[ignore = "needs Chromium"]
fn the_network_is_saved_as_it_is_shown() {
    let mut page = Page::of(&result(&numbered_names(12), 3, 2));
    page.type_in("[name=weight]", "0.3");
    page.look_up("gene00003");
    page.click("#scene-tools button", "Save SVG");
    let svg = String::from_utf8(page.download("network-view.svg")).unwrap();
    let having = |value: &str| {
        elements(&svg).iter().filter(|(_, values)| values.iter().any(|own| own == value)).count()
    };
    // Three edges pass, and the key has two.
    assert_eq!([having("node"), having("halo"), having("#2166ac"), having("#c8401f")], [12, 1, 5, 0]);
    assert!(svg.contains("Hidden: weight under 0.3") && svg.contains("http://www.w3.org/2000/svg"));

    page.click("#scene-tools button", "Save PNG");
    let png = page.download("network-view.png");
    assert!(png.starts_with(b"\x89PNG") && png[16..20] == 2126_u32.to_be_bytes() && png.len() > 50_000);

    page.click("[data-name=matrix] button", "Save SVG");
    page.dir.run(["report", "result.json", "--out", "again"]).success();
    let saved = String::from_utf8(page.download("matrix.svg")).unwrap();
    assert_eq!(elements(&saved).len(), elements(&page.dir.read("again/matrix.svg")).len());
}

#[test]
#[ignore = "needs Chromium and the real data"]
fn no_two_labels_overlap_in_the_figure_of_bfi() {
    let saved = Scratch::new().json(["fit", &real_data("bfi.csv")]);
    let (wording, groups) = (real_data("bfi.wording.csv"), real_data("bfi.labels.csv"));
    for flags in
        [&[][..], &["--node-labels", &wording], &["--node-labels", &wording, "--node-groups", &groups]]
    {
        let mut page = Page::after(Scratch::new(), &saved, flags);
        page.evaluate(
            "document.querySelector('[data-name=network] svg').style = 'min-width: 0; width: 18cm'",
        );
        let texts = page.texts("[data-name=network] text");
        assert!(
            crate::harness::strings(&saved["variables"])
                .iter()
                .all(|name| texts.iter().any(|text| text == name))
        );
        assert_eq!(texts.join(" ").contains("Am indifferent to the feelings of others."), !flags.is_empty());
        assert_eq!(collisions(&mut page, "[data-name=network] text"), [""; 0]);
    }
}
