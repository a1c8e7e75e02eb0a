// The key at the foot of the network, which is saved with it.

import { svg } from "./elements.js";
import { brokenLines } from "./labels.js";
import { heaviest, lineMark, nodeMark, textMark, textWidth } from "./marks.js";
import { columnOf, data, range } from "./result.js";
import { colouring, state } from "./state.js";
import { numberText } from "./words.js";

const SIZE = 12;
const LINE = 19;
const MOST_COLOURS = 24;

/** A line of the key is a heading and entries. An entry is a text, the width of its mark, and what draws that. */
function colourEntries() {
  const partition = colouring();
  if (!partition || partition.names.length < 2) return [];
  const marked = range(partition.names.length).filter(
    (group) => partition.symbols[group].colour !== data.plainSymbol.colour,
  );
  // So many communities are told apart by their tags.
  if (!state.usesOwnGroups && marked.length > MOST_COLOURS) return [];
  const entry = (group) => [
    partition.names[group],
    12,
    ([x, y]) => nodeMark(partition.symbols[group], [x + 6, y], 5.5),
  ];
  return [[state.usesOwnGroups ? "Group" : "Community"], ...marked.map(entry)];
}

function edgeEntries(pen, signs, hasBands) {
  if (signs.length === 0) return [];
  const line = ([x, y]) => [
    [x, y],
    [x + 28, y],
  ];
  const weights = signs.flatMap((sign) => [0.25, 1].map((share) => Number((sign * share * heaviest).toPrecision(2))));
  const bars = Object.entries(state.least).filter(([key, least]) => least > 0 && columnOf(state.network, key));
  return [
    [columnOf(state.network, "weight").heading],
    ...weights.sort((a, b) => a - b).map((weight) => [numberText(weight), 28, (at) => pen.mark(line(at), weight)]),
    ...(hasBands ? [["differs", 28, (at) => lineMark(line(at), data.colours.highlight, 8)]] : []),
    ...bars.map(([key, least]) => [`Hidden: ${key} under ${least}`]),
  ];
}

/** Returns the key and its height. */
export function drawKey({ width, top, pen, signs, hasBands }) {
  const title = data.networks.length > 1 ? [[state.network.title]] : [];
  const marks = [];
  let y = top - LINE / 2 + 4;
  for (const entries of [title, colourEntries(), edgeEntries(pen, signs, hasBands)]) {
    let x = width;
    for (const [whole, markWidth = 0, mark] of entries) {
      for (const [row, text] of brokenLines(whole, SIZE, width - 60).entries()) {
        const needed = markWidth + textWidth(text, SIZE) + 18;
        if (x + needed > width) [x, y] = [8, y + LINE];
        const fill = mark ? data.colours.ink : data.colours.muted;
        marks.push(row === 0 && mark?.([x, y]), textMark(text, [x + markWidth + 4, y], SIZE, { fill }));
        x += needed;
      }
    }
  }
  const height = y + LINE / 2 + 4 - top;
  return [svg("g", { class: "key" }, svg("rect", { y: top, width, height, fill: "#ffffff" }), marks), height];
}
