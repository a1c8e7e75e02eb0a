"use strict";
// Names are only ever read and written as text, never as markup.
const tooltip = document.getElementById("tooltip");
const search = document.getElementById("search");
const found = document.getElementById("found");

const networks = Array.from(document.querySelectorAll(".network"), (element) => ({
  element,
  edges: Array.from(element.querySelectorAll("[data-ends]"), (edge) => ({
    element: edge,
    ends: edge.dataset.ends.split(" ").map(Number),
  })),
  nodes: Array.from(element.querySelectorAll(".node"), (node) => {
    // The browser's own tooltip is slow, and would double ours.
    const title = node.querySelector("title");
    title.remove();
    return { element: node, text: title.textContent, name: title.textContent.split("\n")[0] };
  }),
  matches: [],
}));

const members = Array.from(document.querySelectorAll(".members li"), (element) => ({
  element,
  name: element.textContent,
  folded: element.textContent.toLowerCase(),
  row: element.closest("tr"),
}));

// Fades all but these nodes, their edges and their neighbours.
function focus(network, chosen) {
  const near = new Set(chosen);
  const centres = new Set(chosen);
  for (const edge of network.edges) {
    const touches = edge.ends.some((end) => centres.has(end));
    edge.element.classList.toggle("near", touches);
    if (touches) edge.ends.forEach((end) => near.add(end));
  }
  network.nodes.forEach((node, index) => node.element.classList.toggle("near", near.has(index)));
  network.element.classList.toggle("focused", chosen.length > 0);
}

function showTooltip(text, event) {
  tooltip.textContent = text;
  tooltip.hidden = false;
  const page = document.documentElement;
  const left = Math.min(event.clientX + 14, page.clientWidth - tooltip.offsetWidth - 4);
  const fitsBelow = event.clientY + 18 + tooltip.offsetHeight < page.clientHeight;
  tooltip.style.left = Math.max(left, 0) + "px";
  tooltip.style.top = (fitsBelow ? event.clientY + 18 : event.clientY - tooltip.offsetHeight - 10) + "px";
}

for (const network of networks) {
  network.nodes.forEach((node, index) => {
    node.element.addEventListener("mouseover", (event) => {
      showTooltip(node.text, event);
      focus(network, [index]);
    });
    node.element.addEventListener("mouseout", () => {
      tooltip.hidden = true;
      focus(network, network.matches);
    });
  });
}

// A whole name wins over the names that contain it.
function matching(query) {
  if (query === "") return [];
  const folded = query.toLowerCase();
  const partial = members.filter((member) => member.folded.includes(folded));
  const whole = partial.filter((member) => member.folded === folded);
  return whole.length > 0 ? whole : partial;
}

function describe(hits) {
  if (hits.length === 0) return "No variable has that name.";
  const shown = hits.slice(0, 5).map((hit) => {
    const community = hit.row.querySelector("th").textContent;
    return hit.row.dataset.community === undefined ? hit.name : `${hit.name} (community ${community})`;
  });
  return shown.join(", ") + (hits.length > 5 ? ` and ${hits.length - 5} more` : "");
}

function find() {
  const query = search.value.trim();
  const hits = matching(query);
  found.textContent = query === "" ? "" : describe(hits);
  document.querySelectorAll(".found").forEach((element) => element.classList.remove("found"));
  hits.forEach((hit) => hit.element.classList.add("found"));
  const names = new Set(hits.map((hit) => hit.name));
  const communities = new Set(hits.map((hit) => hit.row.dataset.community));
  for (const network of networks) {
    network.matches = network.nodes.flatMap((node, index) => {
      const community = node.element.dataset.community;
      return (community === undefined ? names.has(node.name) : communities.has(community)) ? [index] : [];
    });
    network.matches.forEach((index) => network.nodes[index].element.classList.add("found"));
    focus(network, network.matches);
  }
}

// Enter goes from one place where the variable stands to the next.
let visits = 0;
function visit() {
  const places = document.querySelectorAll(".found");
  if (places.length === 0) return;
  const place = places[visits++ % places.length];
  for (let fold = place.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  place.scrollIntoView({ block: "center" });
}

search.addEventListener("input", () => {
  visits = 0;
  find();
});
search.addEventListener("keydown", (event) => event.key === "Enter" && visit());
search.parentElement.hidden = false;
