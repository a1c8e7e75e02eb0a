// The search box, which finds a variable, a pair or a community.

import { byId, fill, html } from "./elements.js";
import { communityTitle, data, labelOf, nodeNames, nodeOf } from "./result.js";
import { communityOf, state, visit } from "./state.js";
import { folded, grouped } from "./words.js";

const MOST_SUGGESTIONS = 10;
const SEPARATORS = /\s*[,;–—]\s*|\s+(?:-|--|and)\s+|\s+|-/g;

let entries;

/** Made at the first search, so that the page opens sooner. */
function allEntries() {
  const entry = (name, label, node) => ({ name, label, node, keys: [folded(name), folded(label ?? "")] });
  const inClusters = () => data.variables.map((name, variable) => entry(name, data.labels[variable], nodeOf(variable)));
  entries ??= nodeNames
    .map((name, node) => entry(name, labelOf(node), node))
    .concat(data.clusters && state.level ? inClusters() : []);
  return entries;
}

/** The name as typed, then whole names, then those that start with the text, then those that contain it. */
function ranked(text) {
  const query = folded(text);
  const ranks = [[], [], [], []];
  for (const entry of allEntries()) {
    if (!entry.keys.some((key) => key.includes(query))) continue;
    const rank = [entry.name === text, entry.keys.includes(query), entry.keys[0].startsWith(query), true].indexOf(true);
    ranks[rank].push(entry);
  }
  return { whole: ranks[0].concat(ranks[1]), partial: ranks[2].concat(ranks[3]) };
}

/** Names may hold spaces and commas, so every separator is tried as the end of the first. */
function pairsFor(text) {
  for (const { index, 0: separator } of [...text.matchAll(SEPARATORS)].reverse()) {
    const [first] = index > 0 ? ranked(text.slice(0, index)).whole : [];
    if (!first) continue;
    const { whole, partial } = ranked(text.slice(index + separator.length));
    const seconds = whole.concat(partial).filter((second) => second.node !== first.node);
    if (seconds.length > 0) return seconds.map((second) => ({ first, second }));
  }
  return [];
}

function communitiesFor(text) {
  const query = folded(text);
  const isNamed = (name) => folded(name) === query || folded(communityTitle(name)) === query;
  return data.clusters
    ? []
    : (state.level?.names ?? []).flatMap((name, community) => (isNamed(name) ? [{ community }] : []));
}

function suggestion({ community, first, second, name, label, node }) {
  if (community !== undefined)
    return { text: communityTitle(state.level.names[community]), choice: { nodes: [], community } };
  if (first)
    return { text: `${first.name} and ${second.name}`, hint: "pair", choice: { nodes: [first.node, second.node] } };
  const home = state.level && communityTitle(state.level.names[communityOf(node)]);
  return { text: name, hint: [label, home].filter(Boolean).join(" · "), choice: { nodes: [node] } };
}

export function startSearch() {
  const [box, list, status] = ["search", "suggestions", "found"].map(byId);
  let [shown, active] = [[], 0];

  function draw(message = "") {
    const option = ({ text, hint }, place) =>
      html(
        "li",
        { id: `suggestion-${place}`, role: "option", "aria-selected": place === active, click: () => take(place) },
        html("bdi", {}, text),
        hint && html("small", {}, ` ${hint}`),
      );
    fill(list, shown.map(option));
    status.textContent = message;
    box.setAttribute("aria-expanded", shown.length > 0);
    box.setAttribute("aria-activedescendant", shown.length > 0 ? `suggestion-${active}` : "");
    list.children[active]?.scrollIntoView({ block: "nearest" });
  }

  function close() {
    shown = [];
    draw();
  }

  function take(place) {
    const { choice } = shown[place];
    close();
    visit(choice);
  }

  function suggest() {
    const text = box.value.trim();
    if (text === "") return close();
    const { whole, partial } = ranked(text);
    const all = whole.concat(communitiesFor(text), partial, pairsFor(text));
    [shown, active] = [all.slice(0, MOST_SUGGESTIONS).map(suggestion), 0];
    const dropped = data.dropped.find(([name]) => folded(name) === folded(text));
    const none = dropped ? `${dropped[0]} was left out: ${dropped[1]}.` : "No variable has that name.";
    const more = all.length > shown.length ? `and ${grouped(all.length - shown.length)} more` : "";
    draw(all.length === 0 || dropped ? none : more);
  }

  box.addEventListener("input", suggest);
  box.addEventListener("focus", () => box.select());
  box.addEventListener("blur", close);
  // Pressing on a suggestion must not take the focus, which would close the list.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (shown.length === 0) return suggest();
    if (!step) return take(active);
    active = (active + step + shown.length) % shown.length;
    draw(status.textContent);
  });
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select")) return;
    event.preventDefault();
    box.focus();
  });
}
