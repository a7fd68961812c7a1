// The network on a canvas, with its buttons and legend: pan, zoom, hover, select and pick.
import { Camera } from "./camera.js";
import { BLUE, INK, ORANGE, SLATE, element, headingOf, key, textOf } from "./common.js";
import { THICKEST, drawMap, lineWidth } from "./map_drawing.js";

const FIRST_LETTER = 93; // of a spelt route, as in page_data.py
const REACH = 9; // pixels within which a pointer means a line or station

export class NetworkMap {
  selected = []; // routes that are drawn in colour, over a grey network
  picked = { lines: [], stations: [] }; // what has a halo

  // Fills the section. `onPick` gets {station}, {line} or {} for each click.
  constructor(section, onPick = null) {
    this.section = section;
    this.onPick = onPick;
    this.build();
    this.camera = new Camera(this.canvas, {
      onMove: () => this.redraw(),
      onHover: (spot) => this.hover(spot),
      onClick: (spot) => onPick?.(this.thingAt(spot)),
    });
    this.canvas.onpointerleave = (event) => {
      if (event.pointerType === "mouse") this.tip.hidden = true;
    };
  }

  build() {
    const button = (text, onclick, ariaLabel = null) => element("button", { onclick, ariaLabel }, text);
    const group = (properties, ...buttons) => element("div", { className: "buttons", role: "group", ...properties }, ...buttons);
    this.viewButtons = group({ id: "views", ariaLabel: "View" });
    const zoomButtons = group(
      { ariaLabel: "Zoom" },
      button("+", () => this.camera.zoom(1.6), "Zoom in"),
      button("−", () => this.camera.zoom(1 / 1.6), "Zoom out"),
      button("Focus", () => this.focus()),
      button("All", () => this.fit(this.data.ends.keys())));
    const ariaLabel = "Map of the network. The arrow keys move it, and + and − zoom. The tables hold its figures.";
    this.canvas = element("canvas", { role: "img", tabIndex: 0, ariaLabel });
    this.caption = element("div", { id: "selection", hidden: true });
    this.tip = element("div", { id: "tip", hidden: true });
    this.frame = element("div", { id: "frame" }, this.canvas, this.caption, this.tip);
    this.legend = element("ul", { id: "legend", className: "legend" });
    const bar = element("div", { className: "bar" }, this.viewButtons, zoomButtons);
    this.section.append(bar, this.frame, this.legend);
    this.section.hidden = false;
  }

  // Show another map, from where the camera stands. The view stays if this map has it too.
  load(data) {
    this.data = data;
    this.small = data.points.length <= 150;
    this.linesAt = data.points.map(() => []);
    data.ends.forEach((ends, line) => {
      for (const station of ends) this.linesAt[station].push(line);
    });
    this.clearSelection();
    const choices = data.views.length > 1 ? data.views : [];
    this.viewButtons.replaceChildren(
      ...choices.map((view) => element("button", { onclick: () => this.show(view) }, view.name)));
    this.show(data.views.find((view) => view.name === this.view?.name) ?? data.views.at(-1));
  }

  show(view) {
    this.view = view;
    for (const button of this.viewButtons.children) button.ariaPressed = button.textContent === view.name;
    const used = new Set(view.tone);
    const item = (sample, text) => element("li", {}, sample, text);
    const sample = (colour) => {
      if (view.hollow.includes(colour)) return key(colour, "hollow", 6);
      return key(colour, view.edged.includes(colour) ? "edged" : "");
    };
    const tones = view.legend.flatMap(([colour, text], tone) => used.has(tone) ? [item(sample(colour), text)] : []);
    this.legend.replaceChildren(
      ...tones.reverse(),
      ...(view.widest ? [item(key(SLATE, "", THICKEST), view.widest)] : []),
      ...(view.closed.length ? [item(key(SLATE, "dashed"), "Closed")] : []),
      ...view.marks.map((mark) => item(key(mark.fill, mark.shape), mark.meaning)),
      ...(this.data.remark ? [item("", this.data.remark)] : []));
    this.draw();
  }

  focus() {
    const { focus, ends, points } = this.data;
    this.fit(focus.length && points.length > 12 ? focus : ends.keys());
  }

  fit(lines) {
    this.fitPlaces([...lines].flatMap((line) => this.placesOf(line)));
  }

  fitPlaces(places) {
    this.camera.fit(places, this.small ? 25000 : 6000);
  }

  placesOf(line) {
    const { points, ends, bends } = this.data;
    return [points[ends[line][0]], ...bends[line], points[ends[line][1]]];
  }

  linesOfLinks(ids) {
    const wanted = new Set(ids);
    return this.data.ids.flatMap((id, line) => wanted.has(id) ? [line] : []);
  }

  // A route is spelt as its first station, then which of each station's lines it takes.
  linesOfRoute([start, letters]) {
    let station = start;
    return [...letters].map((letter) => {
      const line = this.linesAt[station][letter.codePointAt(0) - FIRST_LETTER];
      station = this.data.ends[line].find((end) => end !== station);
      return line;
    });
  }

  // Both routes are spelt. `onClear` is called when the selection gives way.
  selectMove(oldRoute, newRoute, name, onClear) {
    const routes = [
      { text: "Old route", colour: BLUE, width: 9, lines: this.linesOfRoute(oldRoute) },
      { text: "New route", colour: ORANGE, width: 4, lines: this.linesOfRoute(newRoute) },
    ];
    this.select(routes.filter((route) => route.lines.length), name, onClear);
  }

  selectLinks(ids, name, onClear) {
    this.select([{ text: "", colour: INK, width: 6, lines: this.linesOfLinks(ids) }], name, onClear);
  }

  select(routes, name, onClear) {
    this.clearSelection();
    this.onClear = onClear;
    if (!routes.length) return;
    this.selected = routes;
    const keys = routes.filter(({ text }) => text).map(({ text, colour, width }) => element("span", {}, key(colour, "", width), text));
    const clear = element("button", { onclick: () => this.clearSelection() }, "Clear");
    this.caption.replaceChildren(element("b", {}, name), ...keys, clear);
    this.caption.hidden = false;
    this.fit(routes.flatMap(({ lines }) => lines));
    this.section.scrollIntoView({ block: "nearest" });
  }

  clearSelection() {
    this.onClear?.();
    this.onClear = null;
    this.selected = [];
    this.caption.hidden = true;
    this.redraw();
  }

  pick({ lines = [], stations = [] }) {
    this.picked = { lines, stations };
    this.redraw();
  }

  // A station comes before a line, unless it is one of a crowd that would bury the line.
  thingAt(spot) {
    const line = nearestWithinReach(this.paths, (path) => distanceToPath(spot, path));
    const station = nearestWithinReach(this.spots, ([x, y]) => Math.hypot(x - spot[0], y - spot[1]));
    const roomy = (each) => {
      const [from, to] = this.data.ends[each].map((end) => this.spots[end]);
      return Math.hypot(to[0] - from[0], to[1] - from[1]) > 2.5 * REACH;
    };
    if (this.onPick && station >= 0 && (line < 0 || this.linesAt[station].some(roomy))) return { station };
    return line >= 0 ? { line } : {};
  }

  stationName(station) {
    return this.data.labels.find(([each]) => each === station)[1];
  }

  // The name of a line, and each of its figures under its heading.
  lineFigures(line) {
    const [name, ...columns] = this.data.columns;
    const figures = columns.map((column) => [headingOf(column), textOf(column, line)]);
    return { name: textOf(name, line), figures: figures.filter(([, text]) => text) };
  }

  hover([x, y]) {
    if (!this.data) return;
    const { tip, canvas } = this;
    const { station, line } = this.thingAt([x, y]);
    tip.hidden = station === undefined && line === undefined;
    canvas.style.cursor = this.onPick && !tip.hidden ? "pointer" : "";
    if (tip.hidden) return;
    const { name, figures } = line === undefined ? { name: this.stationName(station), figures: [] } : this.lineFigures(line);
    const rows = figures.map((texts) => element("div", {}, ...texts.map((text) => element("span", {}, text))));
    tip.replaceChildren(element("b", {}, name), ...rows);
    const beside = (at, size, room) => `${Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14)}px`;
    tip.style.left = beside(x, tip.offsetWidth, canvas.clientWidth);
    tip.style.top = beside(y, tip.offsetHeight, canvas.clientHeight);
  }

  redraw() {
    this.tip.hidden = true;
    if (this.view) this.waiting ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.waiting);
    this.waiting = 0;
    const spotOf = this.camera.projection();
    this.spots = this.data.points.map(spotOf);
    this.paths = this.data.ends.map(([from, to], line) => {
      // Parallel lines stand side by side.
      const [x1, y1] = this.spots[from];
      const [x2, y2] = this.spots[to];
      const length = Math.hypot(x2 - x1, y2 - y1) || 1;
      const aside = this.data.side[line] * Math.max(lineWidth(this.view, line) + 0.5, Math.min(8, length / 25)) / length;
      return this.placesOf(line).map(spotOf).map(([x, y]) => [x + (y1 - y2) * aside, y + (x2 - x1) * aside]);
    });
    this.drawn = drawMap(this);
  }
}

// The position of the nearest thing, or -1.
function nearestWithinReach(things, distanceOf) {
  let nearest = -1;
  let least = REACH;
  things.forEach((thing, position) => {
    const distance = distanceOf(thing);
    if (distance < least) {
      nearest = position;
      least = distance;
    }
  });
  return nearest;
}

function distanceToPath([x, y], path) {
  let least = Infinity;
  for (let end = 1; end < path.length; end++) {
    const [x1, y1] = path[end - 1];
    const dx = path[end][0] - x1;
    const dy = path[end][1] - y1;
    const foot = ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1);
    const along = Math.min(1, Math.max(0, foot));
    least = Math.min(least, Math.hypot(x1 + along * dx - x, y1 + along * dy - y));
  }
  return least;
}
