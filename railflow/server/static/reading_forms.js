// The lists from which a wrong file, sheet, column, unit or filter is put right.
// Each calls `reread` with the new options for reading.
import { element } from "../page/common.js";
import { button, capitalised, checkbox, field, numberInput, row, select, textInput } from "./controls.js";
import { known, withEntry } from "./desk.js";
import { withColumn, withFix } from "./reading_options.js";

const SHOWN_VALUES = 5;
const AUTOMATIC = ["", "Automatic"];
const ENCODINGS = [AUTOMATIC, "utf-8", "cp1252", "cp1250", "cp1251", "gbk", "big5", "shift_jis", "euc_kr"];

const labelOf = (name) => known.shelf.controls[name];

export function fileChoices(reading, { files }, reread) {
  if (files.length < 2) return [];
  const choice = (name) => {
    const choose = (file) => reread(withEntry(reading, name, file || undefined));
    return field(labelOf(name), select(null, [AUTOMATIC, ...files], reading[name] ?? "", choose));
  };
  return [row(choice("network"), choice("shipments"))];
}

function sheetChoice(table, sheets, sheet, reading, reread) {
  const choose = (value) => reread(withFix(reading, { name: "sheets", key: table, value }));
  return field(labelOf("sheets"), select(`Sheet of the ${table}`, sheets, sheet, choose));
}

// A table that was not found may be on one of the workbook's other sheets.
export function unreadTables(tables, reading, reread) {
  const sheets = tables[0]?.sheets ?? [];
  const unread = ["stations", "shipments"].filter((name) => !tables.some(({ table }) => table === name));
  if (sheets.length < 2) return [];
  return unread.map((name) => {
    const title = element("h3", {}, capitalised(name), " ", element("small", {}, "none were found"));
    return element("div", { className: "table-read" }, row(title, sheetChoice(name, [["", "Choose…"], ...sheets], "", reading, reread)));
  });
}

export function tablePanel(table, reading, reread) {
  const sheet = table.sheets.length > 1 ? [sheetChoice(table.table, table.sheets, table.sheet, reading, reread)] : [];
  const heading = row(element("h3", {}, capitalised(table.table), " ", element("small", {}, table.file ?? "")), ...sheet);
  const headings = ["Column", "Some of its values", labelOf("columns"), "Unit", labelOf("where")];
  const head = element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", {}, text))));
  const body = element("tbody", {}, ...table.columns.map((column) => columnRow(table.table, column, reading, reread)));
  return element("div", { className: "table-read" }, heading, element("table", {}, head, body));
}

function columnRow(table, column, reading, reread) {
  const { header, values } = column;
  const fields = known.shelf.fields[table] ?? [];
  const names = new Set([...fields.map(({ name }) => name), column.field].filter(Boolean));
  const readAs = select(`Read ${header} of the ${table} as`, [["", "(your own)"], ...names], column.field, (name) => reread(withColumn(reading, table, column, name)));
  const about = fields.find(({ name }) => name === column.field);
  readAs.title = about?.meaning ?? "Kept beside the results, and not used in planning";
  const chooseUnit = (unit) => reread(withColumn(reading, table, column, column.field, unit));
  const unit = about?.units.length ? select(`Unit of ${header} of the ${table}`, [...new Set([column.unit, ...about.units])], column.unit, chooseUnit) : column.unit;
  const sample = values.slice(0, SHOWN_VALUES).join(" · ");
  return element(
    "tr",
    { className: column.field ? "" : "unused" },
    element("th", { scope: "row" }, header),
    element("td", { className: "values", title: sample }, sample),
    element("td", {}, readAs),
    element("td", {}, unit),
    element("td", {}, ...filterControls(table, column, reading, reread)));
}

// The filters on a column, each with a button that takes it off, and a list to add one.
function filterControls(table, { header, values }, reading, reread) {
  const where = reading.where ?? [];
  const named = (text) => [`${table}.${header}`, header].includes(text.split(/!?=/)[0]);
  const takeOff = (text) => reread({ ...reading, where: where.filter((each) => each !== text) });
  const current = where.filter(named).map((text) => button(`${text.slice(text.search(/!?=/))} ✕`, () => takeOff(text), { ariaLabel: `Take off the filter ${text}` }));
  const choices = [["", "All"], ...values.map((value) => [`=${value}`, `Only ${value}`]), ...values.map((value) => [`!=${value}`, `Not ${value}`])];
  const add = (test) => reread(withFix(reading, { name: "where", value: `${table}.${header}${test}` }));
  if (current.length) choices[0] = ["", "And…"];
  return [...current, select(`Filter the ${table} by ${header}`, choices, "", add)];
}

export function settingFields(reading, network, reread) {
  const now = { ...network?.settings, ...reading.settings };
  const set = (key) => (value) => reread(withFix(reading, { name: "settings", key, value: value === "" ? undefined : value }));
  const currency = textInput(now.currency);
  currency.onchange = () => set("currency")(currency.value.trim());
  const periods = [["", "Not stated"], "hour", "day", "week", "month", "year"];
  return [
    field("Figures are for one", select(null, periods, now.period, set("period"))),
    field("Capacities count", select(null, ["tons", "trains"], now.capacity_unit, set("capacity_unit"))),
    field("Currency", currency),
    field("Cost of a ton-km", numberInput(now.unit_cost, set("unit_cost"))),
    field("Cost of a ton that does not run", numberInput(now.unserved_cost, set("unserved_cost"), { placeholder: "no price" })),
    field("Tons a train", numberInput(now.train_load, set("train_load"))),
  ];
}

export function otherOptions(reading, reread) {
  const set = (name) => (value) => reread(withEntry(reading, name, value === "" || value === false ? undefined : value));
  const marks = [AUTOMATIC, [".", "Point: 1,234.5"], [",", "Comma: 1.234,5"]];
  const layers = textInput(reading.layers?.join(", "), { placeholder: "all" });
  layers.onchange = () => set("layers")(layers.value.split(",").map((name) => name.trim()).filter(Boolean));
  return [
    field(labelOf("decimal"), select(null, marks, reading.decimal, set("decimal"))),
    field(labelOf("encoding"), select(null, ENCODINGS, reading.encoding, set("encoding"))),
    field(labelOf("reversal_cost"), numberInput(reading.reversal_cost, set("reversal_cost"))),
    field(labelOf("snap"), numberInput(reading.snap, set("snap"), { placeholder: "50" }), "m"),
    field(labelOf("layers"), layers),
    field(labelOf("unit_lengths"), checkbox(Boolean(reading.unit_lengths), set("unit_lengths"))),
  ];
}
