// Colours, elements and the text of cells, for the reports and for `railflow serve`.
export const INK = "#1c2430";
export const SLATE = "#5b6b7f";
export const RULE = "#dde2e8";
export const BLUE = "#0072b2";
export const ORANGE = "#d55e00";

export const byId = (id) => document.getElementById(id);

// Strings become text nodes, so that a name is never read as markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const figure = new Intl.NumberFormat("en-US", { maximumFractionDigits: 4 }).format;

// A column of text holds each text once, and its cells are positions in that list.
export const cellOf = (column, row) => column.texts ? column.texts[column.cells[row]] : column.cells[row];

export const headingOf = ({ name, unit }) => unit ? `${name} (${unit})` : name;

export function textOf(column, row) {
  const value = cellOf(column, row);
  if (typeof value !== "number") return value ?? "";
  const { form, decimals } = column;
  column.format ??= new Intl.NumberFormat("en-US", {
    style: form === "share" ? "percent" : "decimal",
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  }).format;
  const roundsToZero = form !== "share" && Math.abs(value) < 0.5 / 10 ** decimals;
  const sign = value > 0 && form === "change" ? "+" : "";
  return sign + (roundsToZero ? figure(value) : column.format(value));
}

// The sample of a line or mark in a legend.
export function key(colour, style = "", weight = 4) {
  const sample = element("span", { className: `key ${style}` });
  sample.style.color = colour;
  sample.style.setProperty("--weight", `${weight}px`);
  return sample;
}
