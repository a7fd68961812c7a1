// Changes to the options by which files are read. Each gives a new object.
import { withEntry } from "./desk.js";

const LISTS = ["where", "layers"];

// A `fix` is an option's `name`, its `value`, and for a mapping the `key`.
export function withFix(reading, { name, key, value }) {
  if (key) return { ...reading, [name]: withEntry(reading[name], key, value) };
  if (LISTS.includes(name)) return { ...reading, [name]: [...new Set([...reading[name] ?? [], value].flat())] };
  return withEntry(reading, name, value);
}

// Read a table's column as another field, or as none, and perhaps in a stated unit.
export function withColumn(reading, table, column, field, unit = "") {
  const columns = { ...reading.columns };
  if (column.field) columns[`${table}.${column.field}`] = "";
  if (field) columns[`${table}.${field}`] = unit ? `${column.header} (${unit})` : column.header;
  return { ...reading, columns };
}
