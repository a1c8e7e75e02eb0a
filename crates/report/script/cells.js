// What each kind of column shows, sorts by and copies.

import { button, html, swatch } from "./elements.js";
import { data, labelOf, nodeNames, nodeOf } from "./result.js";
import { change, communityOf, state, symbolOf, visit } from "./state.js";
import { numberText } from "./words.js";

const link = (symbol, text, click, title) =>
  button([symbol && swatch(symbol), html("bdi", {}, text)], click, { class: "link", title: title ?? undefined });

export const nodeLink = (node, name = nodeNames[node]) =>
  link(symbolOf(node), name, () => visit({ nodes: [node] }), labelOf(node));

export function communityLink(community, level = state.level) {
  const click = () => {
    if (level !== state.level) change({ level, choice: { nodes: [] } });
    visit({ nodes: [], community });
  };
  return link(!state.usesOwnGroups && level.symbols[community], level.names[community], click);
}

const mainLevel = data.levels[data.mainLevel];

const KINDS = {
  number: { text: numberText, isNumber: true },
  p: { text: (value) => (value !== null && value <= 1e-300 ? "< 1e-300" : numberText(value)), isNumber: true },
  truth: { text: (value) => (value ? "yes" : "no"), isNumber: true },
  text: { text: (value) => value ?? "" },
  node: { text: (node) => nodeNames[node], content: (node) => nodeLink(node) },
  variable: {
    text: (variable) => data.variables[variable],
    content: (variable) =>
      nodeOf(variable) === undefined ? data.variables[variable] : nodeLink(nodeOf(variable), data.variables[variable]),
  },
  /** Of the level that the result reports. */
  community: { text: (community) => mainLevel.names[community], content: (c) => communityLink(c, mainLevel) },
  /** Of the level that is shown. */
  shownCommunity: { text: (community) => state.level.names[community], content: (c) => communityLink(c) },
};

/** A column has `values` or a function `value`, and may have its own `content`. All three go by row. */
export function reader(column) {
  const kind = KINDS[column.kind];
  const value = column.value ?? ((row) => column.values[row]);
  const text = (row) => kind.text(value(row));
  const content = column.content ?? (kind.content ? (row) => kind.content(value(row)) : text);
  return { ...column, isNumber: kind.isNumber, value, text, content };
}

/** The wording and the community of the node that each row is about, where the result has them. */
export const aboutNode = (node) =>
  [
    !data.clusters && data.labels.length > 0 && { heading: "Label", kind: "text", value: (row) => labelOf(node(row)) },
    !data.clusters &&
      state.level?.names.length > 1 && {
        heading: "Community",
        kind: "shownCommunity",
        value: (row) => communityOf(node(row)),
      },
  ].filter(Boolean);

/** Whether a row is about what the reader has chosen. */
export function choiceTest(columns) {
  const { nodes, community } = state.choice;
  const ofKind = (kind) => columns.filter((column) => column.kind === kind).map((column) => reader(column).value);
  const ends = ofKind("node");
  if (ends.length > 0 && community !== undefined)
    return (row) => ends.every((end) => communityOf(end(row)) === community);
  if (ends.length === 2 && nodes.length === 2) return (row) => ends.every((end) => nodes.includes(end(row)));
  if (ends.length > 0) return (row) => ends.some((end) => nodes.includes(end(row)));
  const chosen = community === undefined ? nodes.map(communityOf) : [community];
  const communities = [...ofKind("shownCommunity"), ...(state.level === mainLevel ? ofKind("community") : [])];
  return (row) => communities.some((value) => chosen.includes(value(row)));
}
