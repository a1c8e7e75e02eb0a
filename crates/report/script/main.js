// Starts the views, and adds the buttons of the parts that were written beforehand.

import { startControls } from "./controls.js";
import { startDetails } from "./details.js";
import { button, byId, fill, html } from "./elements.js";
import { shortName } from "./result.js";
import { copyLines, saveButtons } from "./saving.js";
import { startScene } from "./scene.js";
import { startSearch } from "./search.js";
import { startSections } from "./sections.js";
import { state, watch } from "./state.js";

function startFigures() {
  for (const figure of document.querySelectorAll("figure")) {
    figure.append(
      html(
        "div",
        { class: "tools" },
        saveButtons(figure.dataset.name, () => figure.querySelector("svg")),
      ),
    );
  }
  const texts = document.querySelectorAll("figure text");
  watch(["choice"], () => {
    // A name that is a number would match the numbers on the axes.
    const names = state.choice.nodes.map(shortName).filter((name) => Number.isNaN(Number(name)));
    for (const text of texts)
      text.classList.toggle(
        "marked",
        text.textContent.split(" – ").some((part) => names.includes(part)),
      );
  });
}

function startMethods() {
  const lines = Array.from(document.querySelectorAll("#methods p, #methods li"), (part) => part.textContent);
  byId("methods")?.append(button("Copy methods", () => copyLines(lines, "the paragraph and its references")));
}

function startContents() {
  const link = (section) => html("a", { href: `#${section.id}` }, section.querySelector("h2").textContent);
  fill(byId("contents"), Array.from(document.querySelectorAll("main section[id]"), link));
}

for (const part of document.querySelectorAll(".needs-script")) part.hidden = false;
startSearch();
startControls();
startDetails();
startSections();
startScene();
startFigures();
startMethods();
startContents();
