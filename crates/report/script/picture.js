// Draws what is in sight of the network, as an SVG that needs no style sheet. The work is bounded at any size.

import { svg } from "./elements.js";
import { drawKey } from "./key.js";
import { LabelPlacer, sizeInside } from "./labels.js";
import { edgePen, FONT, lineMark, nodeMark, nodePath, tenths, textMark, textWidth } from "./marks.js";
import { data, endsOf, nodeNames, nodesOfCommunity, range, rowsOf, shortName, valuesOf } from "./result.js";
import { edgeFilter, state, symbolOf } from "./state.js";

const MOST_EDGES = 2000;
/** More nodes in sight than this are drawn as dots, a path for each colour. */
const MOST_NODES = 700;
const MOST_LABELS_TRIED = 250;
const FADED = 0.25;
/** From this many pixels between the nodes, names keep clear of them. */
const ROOMY = 40;

const strengths = data.nodeColumns.find((column) => column.key === "strength")?.values ?? [];
const byStrength = range(nodeNames.length).sort((a, b) => (strengths[b] ?? 0) - (strengths[a] ?? 0));
const rejected = data.comparesGroups && data.tests ? valuesOf(data.tests, "rejected") : null;
const differing = rejected ? rowsOf(data.tests).filter((row) => rejected[row]) : [];

/** The edges that pass the filters: how many, the strongest in sight, and the strongest of the choice. */
function selectEdges(isInSight, chosen) {
  const found = { passing: 0, others: [], own: [] };
  if (!state.network) return found;
  const [a, b] = [valuesOf(state.network, "a"), valuesOf(state.network, "b")];
  const [passes, needsBoth] = [edgeFilter(), state.choice.community !== undefined && !data.clusters];
  const endsNeeded = nodeNames.length > MOST_NODES ? 2 : 1;
  for (let row = 0; row < a.length; row++) {
    if (!passes(row)) continue;
    found.passing++;
    const isOwn = chosen[a[row]] + chosen[b[row]] > (needsBoth ? 1 : 0);
    const list = isOwn ? found.own : found.others;
    if (list.length < MOST_EDGES && isInSight[a[row]] + isInSight[b[row]] >= (isOwn ? 1 : endsNeeded)) list.push(row);
  }
  return found;
}

function regions({ place, spacing }) {
  const { level, usesOwnGroups } = state;
  const outlines = level && (level.isApart || usesOwnGroups) ? level.outlines : [];
  return outlines.map(([community, nodes]) => {
    const corners = nodes.map(place);
    const colour = usesOwnGroups ? data.colours.muted : level.symbols[community].colour;
    const mark = svg("polygon", {
      class: "region",
      points: corners.map((corner) => corner.map(tenths)).join(" "),
      fill: colour,
      stroke: colour,
      "stroke-width": tenths(1.08 * spacing),
      "stroke-linejoin": "round",
      opacity: community === state.choice.community ? 0.32 : 0.16,
      "data-community": community,
    });
    return { community, corners, mark };
  });
}

function dots(nodes, { place, spacing }) {
  const paths = new Map();
  for (const node of nodes) {
    const [{ colour }, [x, y]] = [symbolOf(node), place(node)];
    paths.set(colour, `${paths.get(colour) ?? ""}M${tenths(x)} ${tenths(y)}h0.1`);
  }
  const width = tenths(Math.max(0.7 * spacing, 1.5));
  return [...paths].map(([stroke, d]) => svg("path", { d, stroke, "stroke-width": width, "stroke-linecap": "round" }));
}

/** `nodes` come in the order in which they deserve a name. Returns their marks, and the names. */
function drawNodes(nodes, view, placer, { chosen, isFaded, isCrowded }) {
  const size = isCrowded ? null : sizeInside(nodes, view.spacing);
  const radius = size
    ? Math.max(0.8 * size, Math.min(0.29 * view.spacing, 22))
    : Math.max(3, Math.min(0.29 * view.spacing, 9));
  const [marks, names] = [[], []];
  for (const node of nodes) {
    const [symbol, at, opacity] = [symbolOf(node), view.place(node), isFaded(node) ? FADED : undefined];
    const stretch = size ? Math.max(0, textWidth(shortName(node), size) / 2 + 3 - radius) : 0;
    if (chosen[node] && state.choice.nodes.length > 0) {
      marks.push(
        svg("path", { class: "halo", d: nodePath("circle", at, radius + 5, stretch), fill: data.colours.highlight }),
      );
    }
    if (opacity) marks.push(svg("path", { d: nodePath(symbol.shape, at, radius, stretch), fill: "#ffffff" }));
    marks.push(nodeMark(symbol, at, radius, stretch, { class: "node", "data-node": node, opacity }));
    if (size) names.push(textMark(shortName(node), at, size, { opacity, ...(symbol.isDark && { fill: "#ffffff" }) }));
    if (size || view.spacing > ROOMY || (state.choice.nodes.length > 0 && !opacity))
      placer.keepFree(at, [radius + stretch, radius]);
  }
  const named = size ? [] : nodes.filter((node) => !isFaded(node)).slice(0, MOST_LABELS_TRIED);
  const margin = view.spacing <= ROOMY && state.choice.nodes.length === 0 ? 14 : 0;
  const name = (node) =>
    placer.beside(node, view.place(node), radius, { insists: state.choice.nodes.includes(node), margin });
  return { marks, names, nameTheRest: () => named.map(name) };
}

/** `view` has the picture's `size`, each node's `place` in it, and the `spacing` of the nodes. */
export function drawPicture(view) {
  const { size, place, spacing } = view;
  const { nodes: chosenNodes, community } = state.choice;
  const [isInSight, chosen] = [new Uint8Array(nodeNames.length), new Uint8Array(nodeNames.length)];
  const inSight = byStrength.filter((node) => place(node).every((at, axis) => at > -10 && at < size[axis] + 10));
  const choice = community === undefined ? chosenNodes : nodesOfCommunity(state.level, community);
  for (const node of inSight) isInSight[node] = 1;
  for (const node of choice) chosen[node] = 1;

  const { passing, others, own } = selectEdges(isInSight, chosen);
  const weights = state.network ? valuesOf(state.network, "weight") : [];
  const [pen, ends] = [edgePen(others.length + own.length, spacing), (table, row) => endsOf(table, row).map(place)];
  const draw = (rows, style) => rows.map((row) => pen.mark(ends(state.network, row), weights[row], style)).reverse();
  const bands = differing
    .slice(0, MOST_EDGES)
    .map((row) => lineMark(ends(data.tests, row), data.colours.highlight, 10));

  const near = new Set([...choice, ...own.flatMap((row) => endsOf(state.network, row))]);
  const isCrowded = inSight.length > MOST_NODES;
  const leading = [...near].filter((node) => isInSight[node]).slice(0, MOST_NODES);
  const drawn = leading.concat(isCrowded ? [] : inSight.filter((node) => !near.has(node)));
  const [placer, shaded] = [new LabelPlacer(size), regions(view)];
  const isFaded = (node) => choice.length > 0 && !near.has(node);
  const { marks, names, nameTheRest } = drawNodes(drawn, view, placer, { chosen, isFaded, isCrowded });
  const tag = ({ community, corners }) => placer.tag(community, state.level.names[community], corners, 0.4 * spacing);
  const labels = (choice.length > 0 ? [nameTheRest(), shaded.map(tag)] : [shaded.map(tag), nameTheRest()]).flat();

  const signs = [-1, 1].filter((sign) => own.concat(others).some((row) => sign * weights[row] > 0));
  const [key, keyHeight] = drawKey({ width: size[0], top: size[1], pen, signs, hasBands: bands.length > 0 });
  const fade = isCrowded ? 0.3 : 1;
  const [width, height] = [size[0], Math.ceil(size[1] + keyHeight)];
  const picture = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, fill: "none", "aria-hidden": true },
    svg("rect", { width, height, fill: "#ffffff" }),
    shaded.map(({ mark }) => mark),
    svg("g", { class: "bands" }, bands),
    svg("g", { class: "edges" }, draw(others, { fade: choice.length > 0 ? 0.12 : fade })),
    isCrowded && svg("g", { class: "dots", opacity: choice.length > 0 ? 0.4 : 1 }, dots(inSight, view)),
    svg("g", { class: "edges" }, draw(own, community === undefined ? { least: 0.5 } : { fade })),
    marks,
    svg("g", { class: "names", "text-anchor": "middle" }, names, labels),
    key,
  );
  return { picture, passing, drawn: others.length + own.length };
}
