// Starts the page. Each of the modules that are imported here looks after one part of it.
import { byId } from "../page/common.js";
import { ask } from "./api.js";
import { closeCard } from "./card.js";
import { desk, known, onChange, redo, restoreDesk, undo } from "./desk.js";
import "./event_list.js";
import { givenSource, showOpening } from "./opening.js";
import "./periods.js";
import { openNetwork } from "./reading.js";
import "./search.js";
import { planEvents, showTrouble } from "./solving.js";
import "./studies.js";
import "./switches.js";
import "./take_away.js";
import { map } from "./the_map.js";

onChange(() => {
  planEvents();
  closeCard({ redraw: false });
});

addEventListener("keydown", (event) => {
  if (!known.network || document.querySelector("dialog[open]")) return;
  if (event.key === "Escape") {
    closeCard();
    map.clearSelection();
    return;
  }
  if (event.target.matches("input:not([type=checkbox], [type=range])")) return;
  const withControl = event.ctrlKey || event.metaKey;
  const key = event.key.toLowerCase();
  if (key === "/") byId("search").focus();
  else if (withControl && (key === "y" || (key === "z" && event.shiftKey))) redo();
  else if (withControl && key === "z") undo();
  else return;
  event.preventDefault();
});

async function start() {
  byId("network-size").textContent = "Starting…";
  await restoreDesk();
  known.shelf = await ask("shelf");
  byId("network-size").textContent = "";
  if (desk.source) await openNetwork(desk.source);
  else if (known.shelf.given) await openNetwork(givenSource());
  else showOpening();
}

start().catch(showTrouble);
