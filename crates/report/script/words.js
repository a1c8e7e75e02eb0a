// Numbers and names as people read them.

export const grouped = (value) => (value < 10000 ? String(value) : value.toLocaleString("en"));

export const count = (howMany, noun) => `${grouped(howMany)} ${noun}${howMany === 1 ? "" : "s"}`;

/** The data come rounded, and an undefined number is null. */
export function numberText(value) {
  if (value === null || value === undefined) return "";
  return value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential() : String(value);
}

export function listed(items, most, text = String) {
  const rest = items.length > most ? ` and ${grouped(items.length - most)} more` : "";
  return items.slice(0, most).map(text).join(", ") + rest;
}

/** Without capitals and accents, for searching. */
export const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
