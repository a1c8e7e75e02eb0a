// A table to sort, filter and copy. It may have any number of rows, since only one page of them is drawn.

import { choiceTest, reader } from "./cells.js";
import { button, fill, html } from "./elements.js";
import { copyLines, spreadsheetCell } from "./saving.js";
import { count, folded, grouped } from "./words.js";

const PAGE = 15;
/** A table of up to this many rows is shown whole. */
const SHORT = 30;
const collator = new Intl.Collator("en", { numeric: true });

/** Undefined values come last in both directions. */
function sorted(rows, column, sign) {
  const key = column.isNumber ? column.value : column.text;
  const [known, unknown] = [rows.filter((row) => key(row) !== null), rows.filter((row) => key(row) === null)];
  if (column.isNumber) return known.sort((a, b) => sign * (key(a) - key(b))).concat(unknown);
  const ranks = new Map([...new Set(known.map(key))].sort(collator.compare).map((text, rank) => [text, rank]));
  return known.sort((a, b) => sign * (ranks.get(key(a)) - ranks.get(key(b))));
}

function matching(rows, columns, query) {
  const verdicts = new Map();
  const matches = (text) => verdicts.get(text) ?? verdicts.set(text, folded(text).includes(query)).get(text);
  const texts = columns.filter((column) => !column.isNumber);
  return query ? rows.filter((row) => texts.some((column) => matches(column.text(row)))) : rows;
}

function copyTable(rows, columns) {
  const cell = (column, row) => (column.isNumber ? column.text(row) : spreadsheetCell(column.text(row)));
  const lines = rows.map((row) => columns.map((column) => cell(column, row)).join("\t"));
  copyLines([columns.map((column) => spreadsheetCell(column.heading)).join("\t"), ...lines], count(rows.length, "row"));
}

/** The style sheet keeps a text from being squeezed, by its number of letters. */
function cellElement(column, row) {
  const content = column.content(row);
  const style = column.kind === "text" ? `--letters:${content.length + 3}` : undefined;
  return html("td", { class: column.isNumber ? "number" : column.kind, style }, content);
}

export class Table {
  #isMarked = () => false;
  #start = 0;
  #order = null;

  /** `action` gives a control for the end of a row. */
  constructor({ title, columns, rows, action }) {
    Object.assign(this, { columns: columns.map(reader), all: rows, rows, action });
    this.size = rows.length <= SHORT ? SHORT : PAGE;
    this.headings = this.columns.map((column) =>
      html(
        "th",
        { scope: "col", class: column.isNumber ? "number" : undefined, title: column.about || undefined },
        button(column.heading, () => this.#sortBy(column)),
      ),
    );
    const label = `Filter: ${title}`;
    this.filter = html("input", {
      type: "search",
      placeholder: "Filter",
      "aria-label": label,
      input: () => this.#arrange(),
    });
    this.place = html("span", { class: "note", "aria-live": "polite" });
    this.body = html("tbody");
    const turn = (text, pages) => button(text, () => this.#show(this.#start + pages * this.size));
    const head = html("thead", {}, html("tr", {}, this.headings, action && html("td", { class: "action" })));
    this.element = html(
      "div",
      { class: "table" },
      html("div", { class: "scrolls" }, html("table", { "aria-label": title }, head, this.body)),
      html(
        "div",
        { class: "tools" },
        button("Copy table", () => copyTable(this.rows, this.columns)),
        rows.length > SHORT && [this.filter, turn("Previous", -1), turn("Next", 1), this.place],
      ),
    );
    this.#show(0);
  }

  /** Marks the rows about the reader's choice, and turns to the first of them. */
  markChoice() {
    this.#isMarked = choiceTest(this.columns);
    const first = this.rows.findIndex(this.#isMarked);
    this.#show(first < 0 ? this.#start : first - (first % this.size));
  }

  #sortBy(column) {
    const usual = column.isNumber && column.kind !== "p" ? -1 : 1;
    this.#order = { column, sign: this.#order?.column === column ? -this.#order.sign : usual };
    for (const heading of this.headings) heading.removeAttribute("aria-sort");
    const direction = this.#order.sign > 0 ? "ascending" : "descending";
    this.headings[this.columns.indexOf(column)].setAttribute("aria-sort", direction);
    this.#arrange();
  }

  #arrange() {
    const rows = matching(this.all, this.columns, folded(this.filter.value.trim()));
    this.rows = this.#order ? sorted(rows, this.#order.column, this.#order.sign) : rows;
    this.#show(0);
  }

  #show(start) {
    if (start < 0 || (start > 0 && start >= this.rows.length)) return;
    this.#start = start;
    const shown = this.rows.slice(start, start + this.size);
    const line = (row) =>
      html(
        "tr",
        { class: this.#isMarked(row) ? "marked" : undefined },
        this.columns.map((column) => cellElement(column, row)),
        this.action && html("td", { class: "action" }, this.action(row)),
      );
    fill(this.body, shown.map(line));
    const span = `${grouped(start + 1)} to ${grouped(start + shown.length)} of ${grouped(this.rows.length)}`;
    this.place.textContent = shown.length > 0 ? span : "No row matches.";
  }
}
