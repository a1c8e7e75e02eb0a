// All that the result says about the chosen variable, pair or community.

import { aboutNode, choiceTest, communityLink, nodeLink, reader } from "./cells.js";
import { copyMembersButton, knownGroups, madeUpOf } from "./communities.js";
import { button, byId, fill, html, note } from "./elements.js";
import {
  communityTitle,
  data,
  endsOf,
  labelOf,
  leftOutAt,
  nodeNames,
  range,
  rowOfPair,
  rowsAt,
  rowsOf,
  valuesOf,
} from "./result.js";
import { change, communityOf, state, visit, watch } from "./state.js";
import { Table } from "./table.js";
import { count, grouped, numberText } from "./words.js";

const subheading = (text) => html("h4", {}, text);

const terms = (lines) =>
  html(
    "dl",
    {},
    lines.filter(Boolean).map(([term, value, title]) => [html("dt", { title }, term), html("dd", {}, value)]),
  );

function numbersOf(columns, row) {
  const line = ({ heading, text, lower, upper, about, remark }) => {
    const interval = lower && lower[row] !== null ? ` (${numberText(lower[row])} to ${numberText(upper[row])})` : "";
    return (
      text(row) && [heading, [text(row) + interval, remark && html("small", {}, ` ${remark}`)], about || undefined]
    );
  };
  return columns.map(reader).map(line);
}

const titled = (table) => [subheading(table.title), new Table(table).element];

export const pairButton = (nodes) =>
  button("Pair", () => visit({ nodes }), {
    "aria-label": `Pair: ${nodes.map((node) => nodeNames[node]).join(" and ")}`,
  });

/** A node's rows in a table of pairs, each under the name of the other end. */
function partners(table, node, rows, title) {
  const other = (row) => endsOf(table, row).find((end) => end !== node);
  const columns = [
    { heading: "With", kind: "node", value: other },
    ...table.columns.slice(2),
    ...aboutNode(other).reverse(),
  ];
  return titled({ title, columns, rows, action: (row) => pairButton([node, other(row)]) });
}

function neighbours(node) {
  const { network } = state;
  const [rows, leftOut] = [rowsAt(network, node), leftOutAt(network, node)];
  const title = count(rows.length + leftOut, "neighbour") + (data.networks.length > 1 ? `: ${network.title}` : "");
  return [
    rows.length > 0 ? partners(network, node, rows, title) : subheading(title),
    network.lacks.includes(node) && note("It has no values there."),
    leftOut > 0 && note(`The page holds ${grouped(rows.length)} of them, with the strongest. ${network.file} has all.`),
  ];
}

/** The rows about the choice in the tables that have a column of this kind. */
function mentions(kind) {
  const tables = data.tables.filter((table) => table.columns.some((column) => column.kind === kind));
  const found = tables.map((table) => ({ ...table, rows: rowsOf(table).filter(choiceTest(table.columns)) }));
  return found.filter(({ rows }) => rows.length > 0).map(titled);
}

function members(community) {
  const rows = state.level.members[community];
  const name = { heading: "Variable", kind: "variable", value: (variable) => variable };
  const labels = data.labels.length > 0 ? [{ heading: "Label", kind: "text", values: data.labels }] : [];
  const numbers = data.clusters ? [] : data.nodeColumns;
  return [
    subheading(count(rows.length, "member")),
    html("p", {}, copyMembersButton(community)),
    new Table({ title: "Members", columns: [name, ...labels, ...numbers], rows }).element,
  ];
}

function ofNode(node) {
  const standing = (level) => [
    data.levels.length > 1 ? `Community, ${level.title.toLowerCase()}` : "Community",
    [communityLink(level.of[node], level), ` (${count(level.members[level.of[node]].length, "variable")})`],
  ];
  return [
    html("h3", {}, nodeNames[node]),
    labelOf(node) && html("p", {}, labelOf(node)),
    !data.clusters &&
      terms([
        ...data.levels.map(standing),
        ...knownGroups.map((known) => [`In ${known.title}`, known.names[known.of[node]] ?? "none"]),
      ]),
    state.network && neighbours(node),
    data.clusters && state.level && members(node),
    data.nodeColumns.length > 0 && [subheading("Its numbers"), terms(numbersOf(data.nodeColumns, node))],
    mentions("node"),
  ];
}

/** Why a table has no row for a pair. `usual` is the reason if it holds all that there are. */
function absence(table, nodes, usual) {
  const lacked = nodes.find((node) => table.lacks.includes(node));
  if (lacked !== undefined) return `No values of ${nodeNames[lacked]}.`;
  const isCertain = nodes.some((node) => leftOutAt(table, node) === 0);
  return isCertain ? usual : `The page holds only the strongest pairs, and not this one. See ${table.file}.`;
}

function inPairTable(table, nodes, usual) {
  const row = rowOfPair(table, nodes);
  return row === undefined
    ? html("p", {}, absence(table, nodes, usual))
    : terms(numbersOf(table.columns.slice(2), row));
}

function inEachNetwork(nodes) {
  const { networks } = data;
  const found = networks.map((network) => rowOfPair(network, nodes));
  const fields = new Map(networks.flatMap((network) => network.columns.slice(2).map((column) => [column.key, column])));
  const field = (column) => ({ ...column, value: (row) => valuesOf(networks[row], column.key)?.[found[row]] ?? null });
  const remark = (row) => (found[row] === undefined ? absence(networks[row], nodes, "No edge.") : "");
  const columns = [
    { heading: "Network", kind: "text", value: (row) => networks[row].title },
    ...[...fields.values()].map(field),
    { heading: "Note", kind: "text", value: remark },
  ];
  return titled({ title: "Edge in each network", columns, rows: range(networks.length) });
}

function sharedNeighbours(nodes) {
  const [first, second] = nodes.map(
    (node) => new Set(rowsAt(state.network, node).flatMap((row) => endsOf(state.network, row))),
  );
  const shared = [...first].filter((node) => second.has(node) && !nodes.includes(node));
  const columns = [{ heading: "Neighbour", kind: "node", value: (node) => node }, ...aboutNode((node) => node)];
  const isCut = nodes.some((node) => leftOutAt(state.network, node) > 0);
  const title = isCut ? "Shared neighbours, among the edges on this page" : "Shared neighbours";
  return shared.length > 0 && titled({ title, columns, rows: shared });
}

function ofPair(nodes) {
  const end = (node) => [
    nodeLink(node),
    [labelOf(node), !data.clusters && state.level && communityTitle(state.level.names[communityOf(node)])]
      .filter(Boolean)
      .join(" · "),
  ];
  return [
    html("h3", {}, nodes.map((node) => nodeNames[node]).join(" and ")),
    terms(nodes.map(end)),
    data.tests && [
      subheading("Test"),
      inPairTable(data.tests, nodes, "This pair was not tested."),
      note(data.tests.note),
    ],
    data.comparesGroups && inEachNetwork(nodes),
    // A tested pair's edge would only repeat its test.
    state.network &&
      !data.comparesGroups &&
      !data.tests && [subheading("Edge"), inPairTable(state.network, nodes, "No edge.")],
    !data.tests && note(`${state.network?.note ?? ""} ${data.aboutUntested}`.trim()),
    mentions("node"),
    state.network && sharedNeighbours(nodes),
  ];
}

function ofCommunity(community) {
  const { names, columns, members: all } = state.level;
  return [
    html("h3", {}, communityTitle(names[community])),
    terms([
      ...knownGroups.map((known) => [`By ${known.title}`, madeUpOf(known, all[community])]),
      ...numbersOf(columns, community),
    ]),
    members(community),
    mentions("community"),
  ];
}

function firstPairs(title, table, keys) {
  const rows = range(Math.min(10, table.columns[0].values.length));
  const columns = table.columns.filter(({ key }) => ["a", "b", "weight", ...keys].includes(key));
  return rows.length > 0 && titled({ title, columns, rows, action: (row) => pairButton(endsOf(table, row)) });
}

/** While nothing is chosen. */
const invitation = () => [
  note("Choose a node, a community or a name in a table, or search above. With Shift, a second node makes a pair."),
  data.comparesGroups && data.tests
    ? firstPairs("The smallest p-values", data.tests, ["adjusted_p", "rejected"])
    : state.network && firstPairs("Strongest edges", state.network, ["probability", "frequency", "adjusted_p"]),
];

function answer({ nodes, community }) {
  if (community !== undefined) return ofCommunity(community);
  if (nodes.length === 0) return null;
  return nodes.length === 1 ? ofNode(nodes[0]) : ofPair(nodes);
}

export function startDetails() {
  const panel = byId("details");
  const clear = () => {
    change({ choice: { nodes: [] } });
    panel.focus({ preventScroll: true });
  };
  watch(["choice", "level", "network", "usesOwnGroups"], () => {
    const parts = answer(state.choice);
    fill(panel, parts ? [button("Clear", clear, { class: "clear" }), ...parts.flat(3)] : invitation());
    panel.scrollTop = 0;
  });
}
