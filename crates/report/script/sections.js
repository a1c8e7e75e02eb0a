// The page's tables, each in a section of its own.

import { aboutNode } from "./cells.js";
import { communitiesTable, crossTable, knownGroups } from "./communities.js";
import { levelMenu, networkMenu } from "./controls.js";
import { pairButton } from "./details.js";
import { byId, fill, html, note } from "./elements.js";
import { data, endsOf, nodeNames, range, rowsOf } from "./result.js";
import { edgeFilter, state, watch } from "./state.js";
import { Table } from "./table.js";
import { grouped } from "./words.js";

function glossary(columns) {
  const explained = columns.filter((column) => column.about);
  const line = ({ heading, about, remark }) => [
    html("dt", {}, heading),
    html("dd", {}, about, remark && ` ${remark}.`),
  ];
  return (
    explained.length > 0 &&
    html("details", {}, html("summary", {}, "What the columns mean"), html("dl", {}, explained.map(line)))
  );
}

/** `describe` gives the table, and is asked again when one of `parts` of the state changes. */
function addSection({ id, title, controls, parts = [] }, describe) {
  const body = html("div");
  let table;
  byId("tables").append(
    html("section", { id }, html("h2", {}, title), controls && html("div", { class: "tools" }, controls), body),
  );
  watch(["level", "usesOwnGroups", ...parts], () => {
    const description = describe();
    table = new Table({ ...description, title });
    table.markChoice();
    fill(
      body,
      note(description.note),
      description.rows.length > 0 ? [table.element, glossary(description.columns)] : note("None."),
    );
  });
  watch(["choice"], () => table.markChoice());
}

function ofPairs(table, rows) {
  const held = table.columns[0].values.length;
  const cut =
    held < table.total
      ? `The page holds ${grouped(held)} of ${grouped(table.total)}: each node's strongest. ${table.file} has all.`
      : "";
  const hidden = rows.length < held ? `The filters above hide ${grouped(held - rows.length)}.` : "";
  return {
    ...table,
    rows,
    note: [table.note, cut, hidden].join(" ").trim(),
    action: (row) => pairButton(endsOf(table, row)),
  };
}

function nodesTable() {
  const name = { heading: data.clusters ? "Cluster" : "Variable", kind: "node", value: (node) => node };
  const { ownGroups } = data;
  const group = ownGroups
    ? [{ heading: "Group", kind: "text", value: (node) => ownGroups.names[ownGroups.of[node]] }]
    : [];
  return {
    columns: [name, ...aboutNode((node) => node), ...group, ...data.nodeColumns],
    rows: range(nodeNames.length),
    note: data.aboutNodes,
  };
}

export function startSections() {
  const addListed = (table) => addSection(table, () => ({ ...table, rows: rowsOf(table) }));
  const addTests = () => addSection(data.tests, () => ofPairs(data.tests, rowsOf(data.tests)));
  data.tables.filter((table) => table.leads).forEach(addListed);
  if (data.tests) addTests();
  if (state.level) {
    addSection({ id: "communities", title: "Communities", controls: levelMenu() }, () => ({
      ...communitiesTable(),
      note: state.level.note,
    }));
    for (const known of knownGroups) {
      addSection(
        { id: known === data.comparison ? "compared" : "known", title: `Communities against ${known.title}` },
        () => crossTable(known),
      );
    }
  }
  addSection({ id: "nodes", title: data.clusters ? "Clusters" : "Variables" }, nodesTable);
  if (state.network) {
    const section = { id: "edges", title: "Edges", controls: networkMenu(), parts: ["network", "least"] };
    addSection(section, () => ofPairs(state.network, rowsOf(state.network).filter(edgeFilter())));
  }
  data.tables.filter((table) => !table.leads).forEach(addListed);
}
