// The marks of the network: nodes, edges and text. They are drawn as src/network draws them.

import { html, svg } from "./elements.js";
import { data, nodeNames, valuesOf } from "./result.js";

export const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";

const ruler = html("canvas").getContext("2d");
ruler.font = `100px ${FONT}`;

export const textWidth = (text, size) => (ruler.measureText(text).width * size) / 100;

export const tenths = (value) => Math.round(10 * value) / 10;

export const textMark = (text, [x, y], size, attributes = {}) =>
  svg(
    "text",
    { x: tenths(x), y: tenths(y + 0.35 * size), "font-size": tenths(size), fill: data.colours.ink, ...attributes },
    text,
  );

/** The path of a node, whose halves are drawn apart by `stretch` each. */
export function nodePath(shape, place, radius, stretch = 0) {
  const [x, y, r, s] = [...place, radius, stretch].map(tenths);
  if (shape === "circle") return `M${x - s} ${y - r}a${r} ${r} 0 0 0 0 ${2 * r}h${2 * s}a${r} ${r} 0 0 0 0 ${-2 * r}z`;
  const [side, tip] = shape === "square" ? [0.9 * r + s, 0] : [0.5 * r + s, 0.7 * r];
  return `M${x - side} ${y - r}h${2 * side}l${tip} ${r}l${-tip} ${r}h${-2 * side}l${-tip} ${-r}z`;
}

export const nodeMark = (symbol, place, radius, stretch, attributes) =>
  svg("path", {
    d: nodePath(symbol.shape, place, radius, stretch),
    fill: symbol.colour,
    stroke: data.colours.ink,
    "stroke-width": radius > 8 ? 0.9 : 0.5,
    ...attributes,
  });

export const lineMark = ([from, to], stroke, width, attributes) =>
  svg("path", { d: `M${from.map(tenths)}L${to.map(tenths)}`, stroke, "stroke-width": width.toFixed(2), ...attributes });

/** The size of the weight at this rank, in the network where that is largest: all networks share one scale. */
const sizeAtRank = (rank) =>
  Math.max(
    0,
    ...data.networks
      .map((network) => valuesOf(network, "weight"))
      .map((weights) => Math.abs(weights[rank(weights.length)] ?? 0)),
  );

export const heaviest = sizeAtRank(() => 0);
const median = sizeAtRank((edges) => Math.floor(edges / 2));
const strong = sizeAtRank((edges) => Math.floor(Math.min(nodeNames.length / 2, edges / 2)));

/** Draws `edges` edges among nodes that are `spacing` pixels apart. */
export function edgePen(edges, spacing) {
  const crowd = Math.sqrt(Math.max(edges, 1));
  const widest = Math.max(
    edges > 500 ? 1 : 2,
    Math.min(0.14 * spacing, 170 / crowd, (3 * heaviest) / median || 10, 10),
  );
  const faintest = Math.max(0.06, Math.min(1.6 / crowd, 0.4));
  const share = (weight, top) => (top > 0 ? Math.min(Math.abs(weight) / top, 1) : 0.3);
  const width = (weight) => 0.4 + widest * share(weight, heaviest);
  const mark = (ends, weight, { least = faintest, fade = 1 } = {}) =>
    lineMark(ends, weight < 0 ? data.colours.negative : data.colours.positive, width(weight), {
      "stroke-opacity": (fade * (least + (1 - least) * share(weight, strong) ** 2)).toFixed(2),
      "stroke-dasharray": weight < 0 ? [3 + width(weight), 1.6 + 0.25 * width(weight)].map(tenths) : undefined,
    });
  return { width, mark };
}
