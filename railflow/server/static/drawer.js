// The tabs under the map. A table's cells are fetched when its tab is opened.
import { chartFigure } from "../page/chart.js";
import { byId, element, figure } from "../page/common.js";
import { assumptionEntry } from "../page/facts.js";
import { rowName, tableSection } from "../page/tables.js";
import { ask } from "./api.js";
import { button, hint, refill } from "./controls.js";
import { desk, known, onChange, remember } from "./desk.js";
import { step } from "./periods.js";
import { showTrouble } from "./solving.js";
import { map } from "./the_map.js";

const PERIOD_BAND = "#ffd84d80";
const TRAFFIC = "Who runs here";
const content = byId("tab-content");
let result = null;
let tabs = []; // each has a `name`, and `make`, which gives its content
let placeTab = null; // who runs at the place that is picked
let chosen = ""; // the name of the tab that the planner chose last
let opened = null;
let listing = Promise.resolve();
let asking = null; // the AbortController of the question about a row

// Is a row chosen, or a search typed?
export const isBeingRead = () => map.selected.length > 0 || Boolean(content.querySelector("input")?.value);

// With a period's plan, the `calendar` stays as the first tab, and marks that `period`.
export function showTables(shown, context) {
  result = shown;
  content.ariaBusy = true;
  // Tables are dear. While some are being made, only the latest result waits for its own.
  listing = listing.then(() => result === shown && listTables(shown, context)).catch(showTrouble);
}

async function listTables(shown, { calendar, period }) {
  const { tables } = await ask("tables", { result: shown.id });
  if (result !== shown) return;
  const charts = (calendar ?? shown).charts;
  const chartName = (calendar ?? shown).periods ? "Timeline" : "Chart";
  tabs = [
    ...(charts.length ? [{ name: chartName, make: () => chartsOf(charts, period, (calendar ?? shown).periods) }] : []),
    ...tables.map(({ name, rows, urgent }) => ({ ...tableTab(name, { name }), rows, urgent })),
    ...(["plan", "today"].includes(shown.kind) ? [tableTab("All shipments", {})] : []),
    { name: "Assumptions", make: () => element("dl", { id: "assumptions" }, ...shown.assumptions.map(assumptionEntry)) },
  ];
  openChosen();
}

// `asked` names a `link` or `station`. Without it the tab goes.
export function showTraffic(asked) {
  placeTab = asked ? tableTab(TRAFFIC, asked) : null;
  if (asked) chosen = placeTab.name;
  // While a new plan is on its way, the worker is not to be kept from it for a table of the old one.
  const replaced = document.body.classList.contains("stale");
  if (asked || (opened?.name === TRAFFIC && !replaced)) openChosen();
  else drawTabs();
}

function allTabs() {
  const sums = desk.by ? [tableTab(`By ${desk.by}`, { by: desk.by })] : [];
  return [...(placeTab ? [placeTab] : []), ...sums, ...tabs];
}

function openChosen() {
  const tab = allTabs().find(({ name }) => name === chosen) ?? tabs[0];
  if (tab) open(tab);
}

async function open(tab) {
  opened = tab;
  drawTabs();
  content.ariaBusy = true;
  let made = hint("This table could not be made.");
  try {
    made = await tab.make();
  } catch (error) {
    showTrouble(error);
  }
  if (opened !== tab) return;
  content.replaceChildren(made);
  content.ariaLabel = tab.name;
  content.ariaBusy = false;
}

function drawTabs() {
  const buttons = allTabs().map((tab) => {
    const ariaSelected = tab.name === opened?.name;
    const choose = () => {
      chosen = tab.name;
      open(tab);
    };
    const made = button(tab.name, choose, { role: "tab", ariaSelected, className: tab.urgent ? "urgent" : "" });
    if (tab.rows) made.append(" ", element("small", {}, figure(tab.rows)));
    return made;
  });
  refill(byId("tabs"), ...buttons);
}

function tableTab(name, asked) {
  const make = async () => {
    const question = { result: result.id, table: asked };
    const table = await ask("table", question);
    return tableSection(table, (row) => rowAction(table, question, row));
  };
  return { name, make };
}

function rowAction(table, question, row) {
  const name = rowName(table, row);
  if (table.has_routes) return (onClear) => showRoutes({ ...question, row }, name, onClear);
  if (table.links?.[row].length) return (onClear) => map.selectLinks(table.links[row], name, onClear);
  return null;
}

async function showRoutes(question, name, unmarkRow) {
  asking?.abort();
  asking = new AbortController();
  try {
    const { old, new: now, why } = await ask("row", question, { signal: asking.signal });
    if (question.result !== result.id) return;
    const onClear = () => {
      unmarkRow();
      byId("why").hidden = true;
    };
    map.selectMove(old, now, name, onClear);
    if (why) showWhy(why);
  } catch (error) {
    unmarkRow();
    showTrouble(error);
  }
}

function showWhy(table) {
  const drawRoute = (row) => (unmarkRow) => map.selectLinks(table.links[row], rowName(table, row), unmarkRow);
  const showChoices = () => open({ name: "", make: () => tableSection(table, drawRoute) });
  const parts = [element("h2", {}, table.title), element("p", {}, table.note), button("Its other routes", showChoices)];
  byId("why").replaceChildren(...parts);
  byId("why").hidden = false;
  byId("findings").scrollTop = 0;
}

// A click on a day of the timeline goes to the one of the `periods` that holds it.
function chartsOf(charts, period, periods) {
  const bands = period ? [{ start: ordinal(period.start), end: ordinal(period.end) + 1, colour: PERIOD_BAND }] : [];
  const width = content.clientWidth - 44;
  const goTo = (day) => step(1 + periods.findIndex(({ start, end }) => ordinal(start) <= day && day < ordinal(end) + 1));
  const figures = charts.map((chart) => chartFigure({ ...chart, bands: [...bands, ...chart.bands] }, width, periods && goTo));
  return element("div", { id: "chart", className: periods ? "steps" : "" }, ...figures);
}

// A chart counts days as Python does, in which 1970-01-01 is this one.
const ordinal = (date) => Date.parse(date) / 86_400_000 + 719_163;

onChange(() => {
  const { groups } = known.network;
  if (!groups.includes(desk.by)) remember({ by: "" });
  const choices = groups.map((name) => element("option", { value: name, selected: name === desk.by }, name));
  byId("by").replaceChildren(element("option", { value: "" }, "Add up by…"), ...choices);
  byId("by").hidden = false;
});

byId("by").onchange = () => {
  remember({ by: byId("by").value });
  chosen = `By ${desk.by}`;
  if (result) openChosen();
};

byId("enlarge").onclick = () => {
  byId("enlarge").ariaPressed = document.body.classList.toggle("tall-drawer");
};
