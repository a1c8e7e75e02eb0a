// The result, as src/page/data.rs wrote it, and the questions that several views ask of it.

/** The inverse of src/page/packed.rs. */
function unpacked({ codes, width, meanings }) {
  const values = new Array(codes.length / width);
  for (let item = 0, at = 0; item < values.length; item++) {
    let code = 0;
    for (let digit = 0; digit < width; digit++) code = 64 * code + codes.charCodeAt(at++) - 63;
    values[item] = meanings ? meanings[code] : code;
  }
  return values;
}

export const data = JSON.parse(document.getElementById("data").textContent);

const allTables = [...data.networks, ...data.levels, ...data.tables, data.tests, { columns: data.nodeColumns }];
for (const column of allTables.flatMap((table) => table?.columns ?? [])) {
  for (const part of ["values", "lower", "upper"]) if (column[part]?.width) column[part] = unpacked(column[part]);
}

/** On a latent or average graph the nodes are the clusters, and otherwise the variables. */
export const nodeNames = data.clusters ?? data.variables;

export const range = (length) => new Array(length).fill(0).map((_, index) => index);

export const columnOf = (table, key) => table.columns.find((column) => column.key === key);

export const valuesOf = (table, key) => columnOf(table, key)?.values;

export const rowsOf = (table) => range(table.columns[0].values.length);

export const labelOf = (node) => (data.clusters ? null : data.labels[node]);

export const shortName = (node) => (data.labelsAreNames && labelOf(node)) || nodeNames[node];

export const nodeOf = (variable) => (data.clusters ? data.levels[0]?.of[variable] : variable);

export const groupOfNode = (partition, node) =>
  data.clusters && data.levels.includes(partition) ? node : partition?.of[node];

export const communityTitle = (name) => (/^\d+$/.test(name) ? `Community ${name}` : name);

/** The rows of a table of pairs that have this node at one end. */
export function rowsAt(table, node) {
  const [a, b] = [valuesOf(table, "a"), valuesOf(table, "b")];
  const rows = [];
  for (let row = 0; row < a.length; row++) if (a[row] === node || b[row] === node) rows.push(row);
  return rows;
}

export const endsOf = (table, row) => [table.columns[0].values[row], table.columns[1].values[row]];

export const rowOfPair = (table, [a, b]) => rowsAt(table, a).find((row) => endsOf(table, row).includes(b));

/** How many of a node's rows were left out of a table that is too long for a page. */
export const leftOutAt = (table, node) => (table.counts ? table.counts[node] - rowsAt(table, node).length : 0);

for (const level of data.levels) {
  level.members = level.names.map(() => []);
  for (const variable of data.order) level.members[level.of[variable]].push(variable);
}

export const nodesOfCommunity = (level, community) => (data.clusters ? [community] : level.members[community]);
