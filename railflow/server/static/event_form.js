// The controls that say what happens at a place. They make the table of one event.
import { element } from "../page/common.js";
import { button, field, folded, row, select, textInput } from "./controls.js";
import { known } from "./desk.js";

const KIND_NAMES = { closure: "Close", maintenance: "Cut", expansion: "Enlarge", "new-line": "New line" };
const DATES = { start: "First day", end: "Last day", earliest: "Or not before", latest: "and done by" };
// What the form sets anew. An event's other keys, such as its crew, stay as they are.
const OWN_KEYS = ["kind", "cut", "hours", "gain", "length", "capacity", "name", "days", ...Object.keys(DATES)];

// `kinds` are on offer, and `given` is the event to change, or {}. Returns the form's `parts`, and
// `read`, which gives the table. A new closure needs no figures, so its button calls `submit`.
export function eventForm(kinds, given, submit) {
  const editors = {
    closure: { parts: [], read: () => ({}) },
    maintenance: amountEditor("Cut by", "cut", given, "50"),
    expansion: amountEditor("Enlarge by", "gain", given, "20"),
    "new-line": newLineEditor(given),
  };
  const dates = datesEditor(given);
  const figures = element("div", { className: "figures" });
  const apply = element("button", { type: "submit", className: "primary", hidden: true }, given.kind ? "Apply" : "Add");
  const givenKind = given.kind === "hsr" ? "expansion" : given.kind;
  let chosen = null;

  function choose(kind) {
    chosen = kind;
    kinds.forEach((each, place) => {
      buttons[place].ariaPressed = each === kind;
    });
    figures.replaceChildren(...editors[kind].parts);
    apply.hidden = false;
  }

  const buttons = kinds.map((kind) => button(KIND_NAMES[kind], () => {
    choose(kind);
    if (kind === "closure" && !given.kind) submit();
    else figures.querySelector("input")?.select();
  }));
  if (given.kind) choose(givenKind);

  function read() {
    if (!chosen) return null;
    const kept = Object.entries(given).filter(([key]) => !OWN_KEYS.includes(key));
    const entered = Object.entries({ ...editors[chosen].read(), ...dates.read() }).filter(([, value]) => value !== "");
    return { kind: chosen === givenKind ? given.kind : chosen, ...Object.fromEntries([...kept, ...entered]) };
  }

  const choice = element("div", { className: "buttons", role: "group", ariaLabel: "What happens" }, ...buttons);
  return { parts: [choice, figures, ...dates.parts, apply], read };
}

// Figures go to railflow as they were typed, so that it reads them as it does everywhere.
function amountEditor(label, key, given, usualShare) {
  const units = [["%", "%"], ["", known.network.capacity_unit]];
  if (key === "cut") units.push(["hours", "hours a day"]);
  const hasHours = key === "cut" && "hours" in given;
  const stated = String(hasHours ? given.hours : given[key] ?? `${usualShare}%`);
  const statedUnit = stated.endsWith("%") ? "%" : "";
  const amount = textInput(stated.replace(/%$/, ""), { inputMode: "decimal", required: true });
  const unit = select("Unit", units, hasHours ? "hours" : statedUnit);
  const read = () => {
    const typed = amount.value.trim();
    if (typed.endsWith("%")) return { [key]: typed };
    return unit.value === "hours" ? { hours: typed } : { [key]: typed + unit.value };
  };
  return { parts: [row(field(label, amount), unit)], read };
}

function newLineEditor(given) {
  const length = textInput(given.length, { inputMode: "decimal", required: true });
  const capacity = textInput(given.capacity, { inputMode: "decimal", placeholder: "unlimited" });
  return {
    parts: [field("Length", length, "km"), field("Capacity", capacity, known.network.capacity_unit)],
    read: () => ({ length: length.value.trim(), capacity: capacity.value.trim() }),
  };
}

function datesEditor(given) {
  const inputs = { name: textInput(given.name), days: textInput(given.days, { inputMode: "decimal" }) };
  const fields = [field("Name", inputs.name), field("Days", inputs.days)];
  for (const [key, label] of Object.entries(DATES)) {
    inputs[key] = element("input", { type: "date", value: given[key] ?? "" });
    fields.push(field(label, inputs[key]));
  }
  const anyGiven = Object.keys(inputs).some((key) => key in given);
  return {
    parts: [folded("Name and dates", anyGiven, ...fields)],
    read: () => Object.fromEntries(Object.entries(inputs).map(([key, input]) => [key, input.value.trim()])),
  };
}
