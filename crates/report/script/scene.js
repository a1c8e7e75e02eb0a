// The network that can be moved and zoomed, by mouse, touch or keyboard.

import { button, byId, fill } from "./elements.js";
import { drawPicture } from "./picture.js";
import { communityTitle, data, labelOf, nodeNames, nodesOfCommunity, range } from "./result.js";
import { saveButtons } from "./saving.js";
import { change, communityOf, state, watch } from "./state.js";
import { count, grouped } from "./words.js";

/** In pixels between two nodes: where names can be read, where a few nodes stop spreading, and where zooming ends. */
const [LEGIBLE, WIDEST, CLOSEST] = [16, 105, 400];

const scene = byId("scene");
const selection = d3.select(scene);
const zoom = d3.zoom();
const everyNode = range(nodeNames.length);
let frame;
let isDrawPending = false;

/** The middle of some nodes, and the scale at which they fill a picture of this size. */
function fitted(nodes, size) {
  const spans = [data.x, data.y].map((values) =>
    nodes.reduce(
      ([low, high], node) => [Math.min(low, values[node]), Math.max(high, values[node])],
      [Infinity, -Infinity],
    ),
  );
  const scales = spans.map(([low, high], axis) => (size[axis] - 44) / (high - low + 1.1 * data.spacing));
  return { middle: spans.map(([low, high]) => (low + high) / 2), scale: Math.min(...scales, WIDEST / data.spacing) };
}

const unzoomed = ([x, y]) => [
  frame.size[0] / 2 + frame.scale * (x - frame.middle[0]),
  frame.size[1] / 2 - frame.scale * (y - frame.middle[1]),
];

function currentView() {
  const transform = d3.zoomTransform(scene);
  const place = (node) => transform.apply(unzoomed([data.x[node], data.y[node]]));
  return { size: frame.size, place, spacing: data.spacing * frame.scale * transform.k };
}

function redraw() {
  if (isDrawPending) return;
  isDrawPending = true;
  requestAnimationFrame(() => {
    isDrawPending = false;
    const { picture, passing, drawn } = drawPicture(currentView());
    scene.firstElementChild.replaceWith(picture);
    if (!state.network) return;
    const which = drawn < passing ? ", the strongest in sight" : "";
    byId("drawn").textContent = `Showing ${grouped(drawn)} of ${count(state.network.total, "edge")}${which}.`;
  });
}

function resize() {
  const width = Math.max(scene.clientWidth, 200);
  if (width === frame?.size[0]) return;
  const size = [width, Math.round(Math.min(width, Math.max(0.68 * innerHeight, 360)))];
  frame = { size, ...fitted(everyNode, size) };
  const extent = [[0, 0], size];
  zoom
    .extent(extent)
    .translateExtent(extent)
    .scaleExtent([1, CLOSEST / (data.spacing * frame.scale)]);
  selection.call(zoom.transform, d3.zoomIdentity);
}

/** Brings the choice into sight, and in a crowd near enough to see. */
function reveal() {
  const { nodes, community = nodes.length === 1 ? communityOf(nodes[0]) : undefined } = state.choice;
  const around = community === undefined ? nodes : nodesOfCommunity(state.level, community);
  const view = currentView();
  const isInSight = (node) => view.place(node).every((at, axis) => at > 0 && at < view.size[axis]);
  if (around.length === 0 || (view.spacing >= LEGIBLE && (nodes.length > 0 ? nodes : around).every(isInSight))) return;
  const { middle, scale } = fitted(around, frame.size);
  const wanted =
    nodes.length === 1 ? Math.max(Math.min(scale * data.spacing, 2 * LEGIBLE), LEGIBLE) / data.spacing : scale;
  selection.call(zoom.scaleTo, wanted / frame.scale);
  selection.call(zoom.translateTo, ...unzoomed(nodes.length === 1 ? fitted(nodes, frame.size).middle : middle));
}

/** Events go to a pane over the picture, since a click or touch would be lost when a new drawing replaced its element. */
const markUnder = (event) =>
  document
    .elementsFromPoint(event.clientX, event.clientY)
    .find((mark) => mark.matches("[data-node], [data-community]"));

function nodeUnder(event) {
  const mark = markUnder(event);
  if (mark?.dataset.node) return Number(mark.dataset.node);
  if (mark?.matches("rect")) return undefined;
  const [{ place, size }, [x, y]] = [currentView(), d3.pointer(event, scene)];
  let [nearest, least] = [undefined, y < size[1] ? 8 : 0];
  for (const node of everyNode) {
    const [nodeX, nodeY] = place(node);
    const distance = Math.hypot(nodeX - x, nodeY - y);
    if (distance < least) [nearest, least] = [node, distance];
  }
  return nearest;
}

function choose(event) {
  const [node, community, [first]] = [nodeUnder(event), markUnder(event)?.dataset.community, state.choice.nodes];
  if (node === undefined) return change({ choice: { nodes: [], community: community && Number(community) } });
  const makesPair = event.shiftKey && first !== undefined && first !== node;
  change({ choice: { nodes: makesPair ? [first, node] : [node] } });
}

function showTooltip(event) {
  const [tooltip, node] = [byId("tooltip"), nodeUnder(event)];
  tooltip.hidden = node === undefined;
  if (tooltip.hidden) return;
  const home = !data.clusters && state.level && communityTitle(state.level.names[communityOf(node)]);
  tooltip.textContent = [nodeNames[node], labelOf(node), home].filter(Boolean).join("\n");
  const page = document.documentElement;
  const fitsBelow = event.clientY + 18 + tooltip.offsetHeight < page.clientHeight;
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, page.clientWidth - tooltip.offsetWidth - 4))}px`;
  tooltip.style.top = `${fitsBelow ? event.clientY + 18 : event.clientY - tooltip.offsetHeight - 10}px`;
}

const zoomBy = (factor) => () => selection.call(zoom.scaleBy, factor);
const moveBy = (x, y) => () =>
  selection.call(zoom.translateBy, ...[x, y].map((step) => step / d3.zoomTransform(scene).k));
const showAll = () => selection.call(zoom.transform, d3.zoomIdentity);

const KEYS = {
  "+": zoomBy(1.6),
  "=": zoomBy(1.6),
  "-": zoomBy(1 / 1.6),
  0: showAll,
  ArrowLeft: moveBy(60, 0),
  ArrowRight: moveBy(-60, 0),
  ArrowUp: moveBy(0, 60),
  ArrowDown: moveBy(0, -60),
  Escape: () => change({ choice: { nodes: [] } }),
};

/** The wheel and one finger scroll the page, until the reader has turned to the picture. */
function movesThePicture(event) {
  if (event.type === "wheel") return event.ctrlKey || document.activeElement === scene;
  if (event.type === "touchstart") return event.touches.length > 1 || d3.zoomTransform(scene).k > 1;
  return event.type !== "dblclick" && !event.button;
}

export function startScene() {
  selection.call(zoom.filter(movesThePicture).clickDistance(4).on("zoom", redraw));
  resize();
  new ResizeObserver(resize).observe(scene);
  scene.addEventListener("click", choose);
  scene.addEventListener("pointerdown", () => scene.focus({ preventScroll: true }));
  scene.addEventListener("mousemove", showTooltip);
  scene.addEventListener("mouseleave", () => {
    byId("tooltip").hidden = true;
  });
  scene.addEventListener("keydown", (event) => {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  const zoomButtons = [button("Zoom in", KEYS["+"]), button("Zoom out", KEYS["-"]), button("Show all", showAll)];
  fill(
    byId("scene-tools"),
    zoomButtons,
    saveButtons("network-view", () => scene.firstElementChild),
  );
  watch(["choice"], reveal);
  watch(["choice", "level", "network", "usesOwnGroups", "least"], redraw);
}
