// Takes text and figures out of the page.

import { button, byId, html } from "./elements.js";

/** That of the command's PNG files: 18 cm at 300 dots an inch. */
const PNG_WIDTH = 2126;

function download(name, blob) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

let toastTimer;
function announce(text) {
  byId("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => byId("toast").replaceChildren(), 4000);
}

/** As in the CSV files, a spreadsheet must take no name for a formula. */
export function spreadsheetCell(text) {
  const safe = text.replace(/^'* *[=+\-@]/, "'$&");
  return safe.startsWith('"') ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export async function copyLines(lines, what) {
  const text = `${lines.join("\n")}\n`;
  try {
    await navigator.clipboard.writeText(text);
    announce(`Copied ${what}.`);
  } catch {
    download("covgraph.tsv", new Blob([text], { type: "text/tab-separated-values" }));
    announce(`The browser allows no copying here, so ${what} went to the file covgraph.tsv.`);
  }
}

const source = (figure) => new XMLSerializer().serializeToString(figure);

async function savePng(name, figure) {
  const { width, height } = figure.viewBox.baseVal;
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(source(figure))}` });
  const canvas = html("canvas", { width: PNG_WIDTH, height: Math.round((PNG_WIDTH * height) / width) });
  await image.decode();
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => download(`${name}.png`, blob));
}

/** `figure` gives the SVG element as it is at the time of the click. */
export const saveButtons = (name, figure) => [
  button("Save SVG", () => download(`${name}.svg`, new Blob([source(figure())], { type: "image/svg+xml" }))),
  button("Save PNG", () => savePng(name, figure())),
];
