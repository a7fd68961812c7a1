// A sortable, searchable table. Rows are laid out a page at a time, as there may be 200,000.
import { element, figure, textOf } from "./common.js";

const PAGE = 200;
const PRINTED = 1000;

// `actionOf(row)` gives what a click on that row does, or null. The action is handed a function
// that takes the row's highlight off again.
export function tableSection({ title, note, columns, main }, actionOf = () => null) {
  const sorted = [...columns[0].cells.keys()];
  let found = sorted;
  const body = element("tbody");
  const count = element("span");
  const cut = element("p", { className: "cut" });
  const more = element("button", { className: "more", onclick: () => fill(PAGE) }, "Show more");
  const search = element("input", { type: "search", placeholder: "Search", ariaLabel: `Search ${title}`, oninput: () => refill() });
  const widths = columns.map((column) => columnWidth(column, sorted.slice(0, PRINTED)));
  const styles = columns.map((column, place) => {
    if (column.numeric) return place === main ? "numeric main" : "numeric";
    return column.form === "date" ? "date" : widths[place].style;
  });

  function rowElement(row) {
    const cells = columns.map((column, place) => element("td", { className: styles[place] }, textOf(column, row)));
    const made = element("tr", {}, ...cells);
    const action = actionOf(row);
    if (!action) return made;
    made.tabIndex = 0;
    made.title = "Show on the map";
    onPress(made, () => {
      action(() => made.classList.remove("chosen"));
      made.classList.add("chosen");
    });
    return made;
  }

  function fill(number) {
    const shown = body.children.length;
    body.append(...found.slice(shown, shown + number).map(rowElement));
    more.hidden = body.children.length === found.length;
    cut.hidden = more.hidden;
    cut.textContent = `These are the first ${figure(body.children.length)} of ${figure(found.length)} rows. A workbook report has them all.`;
  }

  function refill() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    found = words.reduce((rows, word) => rowsWith(word, columns, rows), sorted);
    count.textContent = (words.length ? `${figure(found.length)} of ` : "") + figure(sorted.length);
    body.replaceChildren();
    fill(PAGE);
  }

  function sort(heading, column) {
    const falling = heading.ariaSort ? heading.ariaSort === "ascending" : column.numeric;
    for (const each of headings) each.ariaSort = null;
    heading.ariaSort = falling ? "descending" : "ascending";
    column.sortKeys ??= sortKeys(column); // which takes a second for 200,000 different texts
    const keys = column.sortKeys;
    sorted.sort(falling ? (a, b) => keys[b] - keys[a] : (a, b) => keys[a] - keys[b]);
    refill();
  }

  const headings = columns.map((column, place) => {
    const unit = column.unit ? [" ", element("small", {}, column.unit)] : [];
    // Chromium leaves a real button blank where it repeats the headings on paper.
    const button = element("span", { role: "button", tabIndex: 0 }, column.name);
    const heading = element("th", { className: styles[place] }, button, ...unit);
    onPress(heading, () => sort(heading, column));
    return heading;
  });
  search.hidden = sorted.length < 8;
  count.hidden = search.hidden;
  refill();
  const about = element("div", {}, element("h2", {}, title, " ", count), element("p", { className: "note" }, note));
  const table = element("table", { hidden: !sorted.length }, element("thead", {}, element("tr", {}, ...headings)), body);
  const width = widths.reduce((sum, { letters }) => sum + letters + 1.5, 0);
  table.classList.toggle("wide", width > 120);
  // Paper does not scroll, so a table that cannot wrap to its width is printed smaller.
  table.style.setProperty("--shrink", Math.min(1, 108 / width));
  const bar = element("div", { className: "bar" }, about, search);
  const section = element("section", {}, bar, element("div", { className: "scroll" }, table, more, cut));
  section.fillForPaper = () => fill(Math.max(0, PRINTED - body.children.length));
  return section;
}

// What a row is called on the map: its first text.
export function rowName({ columns }, row) {
  return textOf(columns.find(({ numeric }) => !numeric) ?? columns[0], row);
}

function onPress(target, action) {
  target.onclick = action;
  target.onkeydown = (event) => {
    if (event.key === "Enter") action();
  };
}

// Each text of a column is searched once, however many rows have it.
function rowsWith(word, columns, rows) {
  const digits = word.replaceAll(",", "") || word;
  const tests = columns.map(({ texts, cells }) => {
    if (!texts) return (row) => String(cells[row] ?? "").includes(digits);
    const holds = texts.map((text) => text.toLowerCase().includes(word));
    return (row) => holds[cells[row]];
  });
  return rows.filter((row) => tests.some((test) => test(row)));
}

// A number for each row. Blanks come lowest among figures, and words such as "unlimited" highest.
function sortKeys({ texts, cells }) {
  if (!texts) return cells.map((cell) => typeof cell === "string" ? Number.MAX_VALUE : cell ?? -Number.MAX_VALUE);
  const { compare } = new Intl.Collator("en", { numeric: true });
  const rankOfText = new Int32Array(texts.length);
  const alphabetical = [...texts.keys()].sort((a, b) => compare(texts[a], texts[b]));
  alphabetical.forEach((text, rank) => {
    rankOfText[text] = rank;
  });
  return cells.map((text) => rankOfText[text]);
}

// The letters that a column needs where its text wraps, and how that text may wrap.
function columnWidth(column, rows) {
  const longest = (texts) => texts.reduce((most, text) => Math.max(most, text.length), 0);
  const texts = rows.map((row) => textOf(column, row));
  const word = longest([column.unit, ...[column.name, ...texts].flatMap((text) => text.split(" "))]);
  const line = longest(texts);
  if (column.numeric) return { letters: Math.max(word, line), style: "" };
  if (word > 24) return { letters: 24, style: "long unbroken" };
  if (line > 100) return { letters: 42, style: "prose" };
  return line > 24 ? { letters: Math.max(word, 22), style: "long" } : { letters: word, style: "" };
}
