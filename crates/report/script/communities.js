// The communities of the level that is shown, alone and against known groups.

import { button } from "./elements.js";
import { communityTitle, data, range } from "./result.js";
import { copyLines, spreadsheetCell } from "./saving.js";
import { state } from "./state.js";
import { count, listed } from "./words.js";

const MEMBERS_NAMED = 12;
/** The smaller known groups share one column. */
const MOST_GROUP_COLUMNS = 40;

/** The partitions of the variables that the user brought. */
export const knownGroups = [!data.clusters && data.ownGroups, data.comparison].filter(Boolean);

/** Each group among some variables with its count, the commonest first. */
function tally(known, variables) {
  const counts = new Map();
  for (const variable of variables) counts.set(known.of[variable], (counts.get(known.of[variable]) ?? 0) + 1);
  return new Map([...counts].sort((a, b) => b[1] - a[1]));
}

export const madeUpOf = (known, variables) =>
  listed([...tally(known, variables)], 5, ([group, size]) => `${known.names[group] ?? "no group"} (${size})`);

export function copyMembersButton(community) {
  const members = state.level.members[community];
  const copy = () =>
    copyLines(
      members.map((variable) => spreadsheetCell(data.variables[variable])),
      count(members.length, "name"),
    );
  return button("Copy members", copy, {
    "aria-label": `Copy members: ${communityTitle(state.level.names[community])}`,
  });
}

function communityRows() {
  const { members } = state.level;
  const rows = range(members.length);
  return rows.length > 30 ? rows.sort((a, b) => members[b].length - members[a].length) : rows;
}

const leadingColumns = () => [
  { heading: "Community", kind: "shownCommunity", value: (community) => community },
  { heading: "Size", kind: "number", value: (community) => state.level.members[community].length },
];

export function communitiesTable() {
  const { members, columns } = state.level;
  const name = (variable) => data.variables[variable];
  const names = {
    heading: "Members",
    kind: "text",
    value: (community) => members[community].map(name).join(", "),
    content: (community) => listed(members[community], MEMBERS_NAMED, name),
  };
  const all = [...leadingColumns(), ...columns, names];
  return { columns: all, rows: communityRows(), action: copyMembersButton };
}

/** The groups stand in the order of the communities that hold most of them, so that agreement is a diagonal. */
export function crossTable(known) {
  const rows = communityRows();
  const counts = state.level.members.map((members) => tally(known, members));
  const groups = [...tally(known, data.order).keys()];
  const rest = groups.splice(MOST_GROUP_COLUMNS);
  const sizeIn = (community, group) => counts[community].get(group) ?? 0;
  const home = (group) =>
    rows.reduce((best, row, place) => (sizeIn(row, group) > sizeIn(rows[best], group) ? place : best), 0);
  const homes = new Map(groups.map((group) => [group, home(group)]));
  const column = (heading, gathered) => {
    const value = (community) => gathered.reduce((sum, group) => sum + sizeIn(community, group), 0);
    return { heading, kind: "number", value, content: (community) => value(community) || "·" };
  };
  groups.sort((a, b) => homes.get(a) - homes.get(b));
  const columns = groups.map((group) => column(known.names[group] ?? "No group", [group]));
  if (rest.length > 0) columns.push(column(count(rest.length, "other group"), rest));
  return { columns: [...leadingColumns(), ...columns], rows };
}
