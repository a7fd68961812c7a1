// Lays out a report from the data that its page holds.
import { chartFigure } from "./chart.js";
import { byId, element } from "./common.js";
import { assumptionEntry, headlineEntry } from "./facts.js";
import { NetworkMap } from "./map.js";
import { rowName, tableSection } from "./tables.js";

const report = JSON.parse(byId("data").textContent);
showHeader();
const map = report.map && showMap(report.map);
if (report.charts.length) showCharts(report.charts);
for (const table of report.tables) showTable(table);
byId("assumptions").append(...report.assumptions.map(assumptionEntry));

function showHeader() {
  byId("network").append(report.network);
  const events = report.events.map((line) => element("p", {}, line));
  const further = events.length > 4 ? events.splice(3) : [];
  byId("events").append(...events);
  if (further.length) {
    const folded = element("details", {}, element("summary", {}, `${further.length} more`), ...further);
    byId("events").append(folded);
    addEventListener("beforeprint", () => {
      folded.open = true;
    });
  }
  byId("headline").append(...report.facts.map(headlineEntry));
}

function showMap(data) {
  const shown = new NetworkMap(byId("map"));
  // A flat network needs no tall frame.
  const tallness = data.points.reduce((most, [, y]) => Math.max(most, y), 0) / 1e5;
  shown.frame.style.maxHeight = `${Math.round(tallness * shown.frame.clientWidth) + 120}px`;
  shown.load(data);
  shown.focus();
  shown.draw();
  return shown;
}

function showCharts(charts) {
  const frame = byId("chart");
  const draw = (width) => frame.replaceChildren(...charts.map((chart) => chartFigure(chart, width)));
  const fit = () => draw(frame.clientWidth - 28);
  frame.hidden = false;
  addEventListener("resize", () => matchMedia("print").matches || fit());
  addEventListener("beforeprint", () => draw(860));
  addEventListener("afterprint", fit);
  fit();
}

function showTable(table) {
  const section = tableSection(table, (row) => map && mapAction(table, row));
  addEventListener("beforeprint", section.fillForPaper);
  byId(table.urgent ? "urgent" : "listings").append(section);
}

function mapAction(table, row) {
  const { routes } = map.data;
  if (row < table.routes?.length) {
    const shipment = table.routes[row];
    return (onClear) => map.selectMove(routes.old[shipment], routes.new[shipment], rowName(table, row), onClear);
  }
  if (table.links?.[row].length) return (onClear) => map.selectLinks(table.links[row], rowName(table, row), onClear);
  return null;
}
