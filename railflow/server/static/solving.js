// The one solve that runs at a time: its progress, its Stop button, and what goes wrong.
import { byId } from "../page/common.js";
import { Refusal, ask } from "./api.js";
import { button, noticeList, row } from "./controls.js";
import { desk, scenarioOf, setOption } from "./desk.js";

const SOLVE_OPTIONS = ["lot", "scope", "fair", "max_detour", "max_moves", "time_limit"];
const LOST = "The process that held this result has ended, so the result is made again.";
const listeners = [];
let running = null; // its AbortController
let latest = null; // the arguments of the last solve

// The listener gets each result, and the `context` of its solve with `first` and `final`.
export const onResult = (listener) => listeners.push(listener);

// Cancels the solve that is running. The question is the desk's, but for what `asked` says.
export async function solve(label, asked = {}, context = {}) {
  running?.abort();
  const mine = new AbortController();
  running = mine;
  latest = [label, asked, context];
  const question = { task: "plan", source: desk.source, options: desk.options, scenario: scenarioOf(desk), ...asked };
  let first = true;
  const deliver = (result, final) => {
    publish(result, { ...context, first, final });
    first = false;
  };
  const onNews = ({ so_far: soFar, progress, share }) => {
    if (soFar) deliver(soFar, false);
    showStatus(soFar ? "Looking for a better plan" : `${label}: ${progress}`, share);
  };
  byId("trouble").replaceChildren();
  byId("stop").disabled = false;
  document.body.classList.add("stale");
  showStatus(label);
  try {
    deliver(await ask("solve", question, { signal: mine.signal, onNews }), true);
  } catch (error) {
    const again = button("Try again", () => solve(...latest));
    showTrouble(error, row(again, ...(asked.task ? [button("Back to the plan", planEvents)] : [])));
  } finally {
    if (running === mine) byId("status").hidden = true;
  }
}

export const latestSolve = () => latest;

// Go back to an earlier result, with the `latestSolve` of its time.
export function showAgain(result, itsSolve) {
  running?.abort();
  latest = itsSolve;
  byId("trouble").replaceChildren();
  publish(result, { first: true, final: true });
}

function publish(result, context) {
  document.body.classList.remove("stale");
  for (const listener of listeners) listener(result, context);
}

export const planEvents = () => solve(scenarioOf(desk).events.length ? "Planning" : "Today's routing");

function showStatus(text, share) {
  byId("status").hidden = false;
  byId("status-text").textContent = text;
  if (share === undefined) byId("status-bar").removeAttribute("value");
  else byId("status-bar").value = share;
}

export function optionFixer({ name, value }) {
  return SOLVE_OPTIONS.includes(name) ? () => setOption(name, value) : null;
}

export function showTrouble(error, ...further) {
  if (error.name === "AbortError") return;
  if (!(error instanceof Refusal)) throw error;
  if (error.code === "result-gone") {
    solve(...latest);
    byId("trouble").append(noticeList([{ text: LOST }]));
    return;
  }
  const kind = error.code === "stopped" ? "Note" : "Error";
  byId("trouble").replaceChildren(noticeList(error.faults, kind, optionFixer), ...further);
}

byId("stop").onclick = () => {
  byId("stop").disabled = true;
  ask("stop").catch(showTrouble);
};
