// The names in the network, placed so that no two overlap. Zooming in makes room for more.

import { svg } from "./elements.js";
import { textMark, textWidth } from "./marks.js";
import { data, shortName } from "./result.js";

const SMALLEST_INSIDE = 8.5;
const BESIDE = 11;

/** The size of text at which these nodes' names all fit inside them, if there is one. */
export function sizeInside(nodes, spacing) {
  const widest = Math.max(1, ...nodes.map((node) => textWidth(shortName(node), 1)));
  const size = Math.min((0.92 * spacing - 6) / widest, 0.3 * spacing, 14);
  return size >= SMALLEST_INSIDE ? size : null;
}

/** Breaks a text at any letter into lines of at most this width. */
export function brokenLines(text, size, width) {
  if (textWidth(text, size) <= width) return [text];
  const lines = [""];
  for (const letter of text) {
    if (textWidth(lines.at(-1) + letter, size) > width) lines.push("");
    lines[lines.length - 1] += letter;
  }
  return lines;
}

export class LabelPlacer {
  /** Each as its centre, and half its width and height. */
  #labels = [];
  #nodes = [];

  constructor(size) {
    this.size = size;
  }

  keepFree(centre, half) {
    this.#nodes.push([centre, half]);
  }

  /** Takes the first free place, after moving it sideways into the picture. One that `insists` may cover nodes. */
  #take(places, half, { insists, margin = 0 }) {
    const [width, height] = this.size;
    const inside = places.map(([x, y]) => [Math.max(half[0], Math.min(x, width - half[0])), y]);
    const meets = (at, [centre, other]) =>
      [0, 1].every((axis) => Math.abs(at[axis] - centre[axis]) < half[axis] + other[axis]);
    const avoids = (areas) => (at) => !areas.some((area) => meets(at, area));
    const possible = inside.filter((at) => at[1] > half[1] && at[1] < height - half[1]).filter(avoids(this.#labels));
    const free = possible.find(avoids(this.#nodes)) ?? (insists ? possible[0] : undefined);
    if (free) this.#labels.push([free, half.map((side) => side + margin)]);
    return free;
  }

  #label(text, places, { box, attributes, ...manner }) {
    const lines = brokenLines(text, BESIDE, Math.min(220, this.size[0] - 8));
    const half = [Math.max(...lines.map((line) => textWidth(line, BESIDE))) / 2 + 3, 6.5 * lines.length + 1];
    const centre = this.#take(places(half), half, manner);
    if (!centre) return null;
    const [x, y] = centre;
    return [
      svg("rect", { x: x - half[0], y: y - half[1], width: 2 * half[0], height: 2 * half[1], rx: 2, ...box }),
      ...lines.map((line, row) => textMark(line, [x, y + 13 * (row - (lines.length - 1) / 2)], BESIDE, attributes)),
    ];
  }

  beside(node, [x, y], radius, manner) {
    const places = ([across, up]) => [
      [x, y - up - radius - 1],
      [x, y + up + radius + 1],
      [x + across + radius + 1, y],
      [x - across - radius - 1, y],
    ];
    // Names that stand among many nodes all stand above their own.
    const tried = (half) => places(half).slice(0, manner.margin ? 1 : 4);
    return this.#label(shortName(node), tried, { box: { fill: "#ffffff", "fill-opacity": 0.8 }, ...manner });
  }

  /** A community's name, `reach` outside one of the corners of its outline. */
  tag(community, name, corners, reach) {
    const middle = [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);
    const isInSight = (corner) => corner.every((value, axis) => value > 0 && value < this.size[axis]);
    const outside = (corner, half) => {
      const length = Math.hypot(corner[0] - middle[0], corner[1] - middle[1]) || 1;
      return corner.map((value, axis) => value + ((value - middle[axis]) / length) * (reach + half[axis]));
    };
    const around = (half) =>
      corners
        .filter(isInSight)
        .sort((a, b) => a[1] - b[1])
        .map((corner) => outside(corner, half));
    const places = reach < 4 && isInSight(middle) ? (half) => [middle, ...around(half)] : around;
    const box = { fill: data.colours.muted, "data-community": community };
    return this.#label(name, places, { box, attributes: { fill: "#ffffff" } });
  }
}
