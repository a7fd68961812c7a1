// The search for stations. Choosing one is like a click on it.
import { byId, element } from "../page/common.js";
import { known } from "./desk.js";
import { map, pickOnMap } from "./the_map.js";

const MOST_FOUND = 10;
const input = byId("search");
const list = byId("found");
let found = []; // stations, each with its name
let active = 0;

// "zurich" finds Zürich.
const plain = (text) => text.normalize("NFD").replace(/\p{Mark}/gu, "").toLowerCase();

// An exact name or id comes first, then names that start so. Among equals the larger station does.
function search(typed) {
  if (!typed || !map.data) return [];
  const exact = [];
  const starting = [];
  const holding = [];
  for (const label of map.data.labels) {
    const [station, name] = label;
    const spelt = plain(name);
    if (spelt === typed || plain(known.network.stations[station]) === typed) exact.push(label);
    else if (spelt.startsWith(typed)) starting.push(label);
    else if (spelt.includes(typed)) holding.push(label);
  }
  return [...exact, ...starting, ...holding].slice(0, MOST_FOUND);
}

function drawList() {
  const options = found.map(([station, name], place) => {
    const option = element("div", { id: `found-${place}`, role: "option", ariaSelected: place === active }, name);
    option.onpointerdown = (event) => {
      event.preventDefault();
      choose(station);
    };
    return option;
  });
  list.replaceChildren(...(options.length ? options : [element("div", { className: "hint" }, "No station has this name.")]));
  list.hidden = !input.value.trim() || document.activeElement !== input;
  input.ariaExpanded = !list.hidden;
  input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
}

function choose(station) {
  input.value = "";
  found = [];
  drawList();
  const otherEnd = map.picked.lines.length ? [] : map.picked.stations;
  map.fitPlaces([...otherEnd, station].map((each) => map.data.points[each]));
  pickOnMap({ station });
}

input.oninput = () => {
  found = search(plain(input.value.trim()));
  active = 0;
  drawList();
};
input.onfocus = drawList;
input.onblur = drawList;
input.onkeydown = (event) => {
  if (!found.length) return;
  if (event.key === "ArrowDown") active = (active + 1) % found.length;
  else if (event.key === "ArrowUp") active = (active + found.length - 1) % found.length;
  else if (event.key === "Enter") choose(found[active][0]);
  else return;
  event.preventDefault();
  drawList();
};
