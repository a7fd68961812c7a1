// The card on the map for a picked link, station or stretch, on which events are made and changed.
import { byId, element, figure } from "../page/common.js";
import { ask } from "./api.js";
import { button, counted, folded, hint, noticeList, quietButton, select } from "./controls.js";
import { changeEvents, desk, known } from "./desk.js";
import { showTraffic } from "./drawer.js";
import { eventForm } from "./event_form.js";
import { showTrouble } from "./solving.js";
import { map, onPick, pickOnMap } from "./the_map.js";

const ON_LINES = ["closure", "maintenance", "expansion"];
const MARGIN = 30; // pixels
const card = byId("card");
let firstStation = null; // which waits for the other end of a stretch
let picks = 0; // so that the answer for an earlier pick can be told from this one's

const idOf = (station) => known.network.stations[station];

onPick(({ station, line }) => {
  const start = firstStation;
  closeCard();
  map.clearSelection();
  if (line !== undefined) pickLine(line);
  else if (station === undefined) return;
  else if (start === null || start === station) pickStation(station);
  else pickStretch(start, station).catch(showTrouble);
});

// Where a new map is on its way, a redraw would only hold it up.
export function closeCard({ redraw = true } = {}) {
  picks += 1;
  firstStation = null;
  if (card.contains(document.activeElement)) map.canvas.focus({ preventScroll: true });
  card.hidden = true;
  map.picked = { lines: [], stations: [] };
  if (redraw) map.redraw();
  showTraffic(null);
}

// What railflow makes of an event, after the new lines among the others.
async function described(table, others = desk.events) {
  const lines = others.filter(({ on, table: other }) => on && other.kind === "new-line").map((each) => each.table);
  const { events } = await ask("events", { source: desk.source, events: [...lines, table] });
  return events.at(-1);
}

function pickLine(line) {
  const link = map.data.ids[line];
  const ends = map.data.ends[line];
  const lines = map.linesOfLinks([link]);
  map.pick({ lines });
  showTraffic({ link });
  const directions = directionChoice({ link }, ends, lines.length > 1);
  openCard(ends.map((end) => map.stationName(end)).join(" – "), [figureTable(lines), ...directions.parts], ON_LINES, directions.read);
}

// A column for each direction that has a capacity of its own.
function figureTable(lines) {
  const columns = lines.map((line) => new Map(map.lineFigures(line).figures));
  const headings = new Set(columns.flatMap((column) => [...column.keys()]));
  const cell = (tag, text = "") => element(tag, {}, text);
  const rows = [...headings].map((heading) => [cell("th", heading), ...columns.map((column) => cell("td", column.get(heading)))]);
  if (lines.length > 1) rows.unshift([cell("th"), ...lines.map((line) => cell("th", `to ${map.stationName(map.data.ends[line][1])}`))]);
  return element("table", {}, ...rows.map((cells) => element("tr", {}, ...cells)));
}

function directionChoice(bothWays, ends, directed) {
  if (!directed) return { parts: [], read: () => bothWays };
  const [start, end] = ends.map((each) => map.stationName(each));
  const choice = select("Direction", [["", "Both directions"], ["there", `Only to ${end}`], ["back", `Only to ${start}`]], "");
  const read = () => {
    const path = ends.map(idOf);
    if (choice.value === "back") path.reverse();
    return choice.value ? { path, one_way: true } : bothWays;
  };
  return { parts: [choice], read };
}

function pickStation(station) {
  firstStation = station;
  map.pick({ stations: [station] });
  showTraffic({ station: idOf(station) });
  const lineOfLink = new Map(map.linesAt[station].map((line) => [map.data.ids[line], line]));
  const links = [...lineOfLink.values()].map((line) => {
    const other = map.data.ends[line].find((end) => end !== station) ?? station;
    return button(`to ${map.stationName(other)}`, () => pickOnMap({ line }), { title: map.data.ids[line] });
  });
  const about = [
    hint("Pick a second station for a stretch or a new line."),
    folded("Its links", links.length <= 6, element("div", { className: "chips" }, ...links)),
  ];
  const kinds = known.network.yards.includes(station) ? ON_LINES : ["closure", "maintenance"];
  openCard(map.stationName(station), about, kinds, () => ({ station: idOf(station) }));
}

async function pickStretch(...ends) {
  const pick = picks;
  const path = ends.map(idOf);
  map.pick({ stations: ends });
  const way = await described({ kind: "closure", path });
  if (pick !== picks) return;
  if (!way.fault) map.pick({ stations: ends, lines: map.linesOfLinks(way.links) });
  const directions = directionChoice({ path }, ends, way.directed);
  const about = way.fault ?? `The stretch has ${counted(way.links.length, "link")} and ${figure(Math.round(way.km * 10) / 10)} km.`;
  const placeOf = (kind) => kind === "new-line" ? { from: path[0], to: path[1] } : directions.read();
  const title = ends.map((end) => map.stationName(end)).join(" – ");
  openCard(title, [hint(about), ...directions.parts], way.fault ? ["new-line"] : [...ON_LINES, "new-line"], placeOf);
}

// `about` is what railflow said of the event at this position.
export function editEvent(position, about) {
  closeCard();
  const { table } = desk.events[position];
  const lines = map.linesOfLinks(about.links ?? []);
  map.pick({ lines, stations: about.stations });
  if (lines.length) map.fit(lines);
  const kinds = table.kind === "new-line" ? ["new-line"] : ON_LINES;
  openCard("Change the event", [hint(about.text ?? about.fault)], kinds, () => ({}), position);
}

// `placeOf(kind)` gives the keys that say where. Without a `position` the event is a new one.
function openCard(title, about, kinds, placeOf, position = desk.events.length) {
  const pick = picks;
  const faults = element("div", { role: "alert" });
  const form = eventForm(kinds, desk.events[position]?.table ?? {}, () => card.requestSubmit());

  async function submit() {
    const entered = form.read();
    if (!entered) return;
    const table = { ...entered, ...placeOf(entered.kind) };
    const { fault } = await described(table, desk.events.slice(0, position));
    if (pick !== picks) return;
    if (fault) faults.replaceChildren(noticeList([{ text: fault }], "Error"));
    else changeEvents(desk.events.toSpliced(position, 1, { on: true, table }));
  }

  card.onsubmit = (event) => {
    event.preventDefault();
    submit().catch(showTrouble);
  };
  const heading = element("div", { className: "heading" }, element("h2", {}, title), quietButton("✕", () => closeCard(), "Put this card away"));
  card.replaceChildren(heading, ...about, ...form.parts, faults);
  card.hidden = false;
  uncoverPick();
  card.focus({ preventScroll: true });
}

// The card takes the side of the map with more room. If it would still cover what is picked, the
// map moves that into the middle of what is left.
function uncoverPick() {
  const { picked, camera, canvas } = map;
  const extent = () => {
    map.draw();
    const spots = [...picked.stations.map((station) => map.spots[station]), ...picked.lines.flatMap((line) => map.paths[line])];
    return spots.reduce(([least, most], [x]) => [Math.min(least, x), Math.max(most, x)], [Infinity, -Infinity]);
  };
  const [left, right] = extent();
  const covered = card.offsetWidth + MARGIN;
  const free = canvas.clientWidth - covered;
  card.classList.toggle("on-the-right", left < covered && right < free);
  if (left >= covered || right < free) return;
  camera.zoom(Math.min(1, (free - 2 * MARGIN) / (right - left)));
  const [newLeft, newRight] = extent();
  camera.pan(covered + free / 2 - (newLeft + newRight) / 2, 0);
}
