// What the planner has set up. The server keeps a copy, so that it outlasts a reload.
import { fetchDesk, storeDesk } from "./api.js";

export const desk = {
  source: null, // the network's `place`, and the options for `reading` it
  name: "", // of the scenario
  events: [], // each has `on`, and the `table` that a scenario file would hold
  options: {}, // keywords of a solve
  kept: [], // scenarios, each with a `name` and `events`
  by: "", // the column by which freight is added up
};

// What the worker has said, which a reload asks for again.
export const known = {
  shelf: null, // the examples, and the labels of the controls
  network: null,
};

const listeners = [];
const undone = [];
const done = [];
let storing = Promise.resolve();

// The listener is called whenever the events or options change, or another network is opened.
export const onChange = (listener) => listeners.push(listener);

export async function restoreDesk() {
  Object.assign(desk, await fetchDesk());
}

// For changes that need no new plan. They are stored in order, so the last one stands.
export function remember(changes) {
  Object.assign(desk, changes);
  const text = JSON.stringify(desk);
  // The plan that follows a change reports a server that has gone.
  storing = storing.then(() => storeDesk(text)).catch(() => null);
}

export function announce() {
  for (const listener of listeners) listener();
}

const undoable = () => ({ name: desk.name, events: desk.events, options: desk.options });

// Events and options are replaced and never altered, so that the earlier ones serve to undo.
export function change(changes) {
  done.push(undoable());
  undone.length = 0;
  remember(changes);
  announce();
}

function travel(from, to) {
  if (!from.length) return;
  to.push(undoable());
  remember(from.pop());
  announce();
}

export const undo = () => travel(done, undone);
export const redo = () => travel(undone, done);
export const canUndo = () => done.length > 0;
export const canRedo = () => undone.length > 0;

export const switchedOn = (tables) => tables.map((table) => ({ on: true, table }));

export function scenarioOf({ name, events }) {
  return { name, events: events.filter(({ on }) => on).map(({ table }) => table) };
}

// The events are no longer those that the scenario's name stood for.
export const changeEvents = (events) => change({ events, name: "" });

export const setOption = (name, value) => change({ options: withEntry(desk.options, name, value) });

// A copy of the object with this entry, or without it if the value is undefined.
export function withEntry(object, name, value) {
  const copy = { ...object, [name]: value };
  if (value === undefined) delete copy[name];
  return copy;
}
