// The switches between networks, levels and colours, and the filters of edges.

import { byId, fill, html } from "./elements.js";
import { heaviest } from "./marks.js";
import { columnOf, data } from "./result.js";
import { change, state, watch } from "./state.js";

/** `options` are pairs of a text and a value of this part of the state. */
function menu(label, part, options, patch = () => ({})) {
  if (options.length < 2) return null;
  const take = () => change({ [part]: options[select.selectedIndex][1], ...patch() });
  const select = html(
    "select",
    { name: part, change: take },
    options.map(([text]) => html("option", {}, text)),
  );
  watch([part], () => {
    select.selectedIndex = options.findIndex(([, value]) => value === state[part]);
  });
  return html("label", {}, label, select);
}

export function levelMenu() {
  const options = data.levels.map((level) => [`${level.title}: K = ${level.names.length}`, level]);
  // A community of one level is none of another.
  return menu("Level", "level", options, () => ({ choice: { nodes: state.choice.nodes } }));
}

export const networkMenu = () =>
  menu(
    "Network",
    "network",
    data.networks.map((network) => [network.title, network]),
  );

function leastInput(key, most) {
  if (!data.networks.some((network) => columnOf(network, key)) || most === 0) return null;
  const [label, value] = [`Least ${key}`, state.least[key] ?? 0];
  const input = ({ target }) => {
    (target === slider ? field : slider).value = target.value;
    change({ least: { ...state.least, [key]: Number(target.value) } });
  };
  const step = Number(`1e${Math.round(Math.log10(most)) - 2}`);
  const slider = html("input", { type: "range", min: 0, max: most, step, value, input, "aria-label": label });
  const field = html("input", { type: "number", name: key, min: 0, step: "any", value, input });
  return html("span", {}, html("label", {}, label, field), slider);
}

export function startControls() {
  const colours =
    data.ownGroups && state.level
      ? [
          ["Your groups", true],
          ["Communities", false],
        ]
      : [];
  const filters = [leastInput("weight", heaviest), leastInput("probability", 1), leastInput("frequency", 1)];
  fill(byId("controls"), networkMenu(), levelMenu(), menu("Colours", "usesOwnGroups", colours), filters);
}
