// What the reader has chosen, and who must hear of it.

import { data, groupOfNode, valuesOf } from "./result.js";

export const state = {
  /** One node, a pair, or a community of the present level. */
  choice: { nodes: [] },
  level: data.levels[data.mainLevel],
  network: data.networks[0],
  usesOwnGroups: data.ownGroups !== null,
  /** The least size of an edge's weight, probability and so on, under the keys of their columns. */
  least: { weight: data.minWeight },
};

const watchers = [];

/** Calls `update` now, and whenever one of these parts of the state changes. */
export function watch(parts, update) {
  watchers.push({ parts, update });
  update();
}

export function change(patch) {
  Object.assign(state, patch);
  for (const { parts, update } of watchers) if (parts.some((part) => part in patch)) update();
}

/** Chooses, and brings the answer into view. The browser's Back leads to where the reader was. */
export function visit(choice) {
  history.pushState({ choice, level: data.levels.indexOf(state.level) }, "");
  change({ choice });
  const [details, scene] = ["details", "scene"].map((id) => document.getElementById(id));
  details.focus({ preventScroll: true });
  (details.offsetLeft > scene.offsetLeft ? scene.closest("section") : details).scrollIntoView();
}

addEventListener("popstate", ({ state: earlier }) => {
  if (earlier) change({ choice: earlier.choice, level: data.levels[earlier.level] });
});

export const communityOf = (node) => groupOfNode(state.level, node);

export const colouring = () => (state.usesOwnGroups ? data.ownGroups : state.level);

export const symbolOf = (node) => colouring()?.symbols[groupOfNode(colouring(), node)] ?? data.plainSymbol;

/** Whether a row of the present network passes the filters. */
export function edgeFilter() {
  const bars = Object.entries(state.least)
    .map(([key, least]) => [valuesOf(state.network, key), least])
    .filter(([values, least]) => values && least > 0);
  return (row) => bars.every(([values, least]) => Math.abs(values[row]) >= least);
}
