// The stack of events, each of which can be switched off, changed or removed.
import { byId, element } from "../page/common.js";
import { ask } from "./api.js";
import { editEvent } from "./card.js";
import { checkbox, quietButton, refill } from "./controls.js";
import { canRedo, canUndo, changeEvents, desk, onChange, redo, undo } from "./desk.js";
import { showTrouble } from "./solving.js";

onChange(() => {
  byId("undo").disabled = !canUndo();
  byId("redo").disabled = !canRedo();
  byId("clear").disabled = !desk.events.length;
  byId("no-events").hidden = desk.events.length > 0;
  listEvents().catch(showTrouble);
});

async function listEvents() {
  const { events, source } = desk;
  const answer = await ask("events", { source, events: events.map(({ table }) => table) });
  if (events === desk.events) refill(byId("event-list"), ...answer.events.map((about, position) => eventItem(events, position, about)));
}

// The list is drawn a moment after a change, so its controls find their event by its table.
function eventItem(events, position, about) {
  const { on, table } = events[position];
  const text = about.text ?? `Error: ${about.fault}`;
  const toggle = checkbox(on, (checked) => changeEvents(desk.events.map((each) => each.table === table ? { on: checked, table } : each)));
  const edit = () => {
    const now = desk.events.findIndex((each) => each.table === table);
    if (now >= 0) editEvent(now, about);
  };
  const remove = () => changeEvents(desk.events.filter((each) => each.table !== table));
  return element(
    "li",
    { className: about.fault ? "faulty" : "" },
    element("label", {}, toggle, element("span", {}, text, element("small", {}, ...datesOf(table)))),
    element("div", {}, quietButton("Change", edit, `Change event ${position + 1}`), quietButton("Remove", remove, `Remove event ${position + 1}`)));
}

function datesOf({ start, end, earliest, latest }) {
  const day = (date) => element("span", { className: "whole" }, date);
  if (start && end) return [day(start), " to ", day(end)];
  if (start) return ["from ", day(start)];
  if (end) return ["until ", day(end)];
  return earliest ? ["between ", day(earliest), " and ", day(latest)] : [];
}

byId("undo").onclick = undo;
byId("redo").onclick = redo;
byId("clear").onclick = () => changeEvents([]);
