// Shows a result: its headlines, notices, map and tables.
import { byId, element } from "../page/common.js";
import { headlineEntry } from "../page/facts.js";
import { button, counted, fixButtons, folded, noticeList, refill } from "./controls.js";
import { change, desk, known, switchedOn } from "./desk.js";
import { isBeingRead, showTables } from "./drawer.js";
import { readingFixer } from "./reading.js";
import { onResult, optionFixer, planEvents, solve } from "./solving.js";
import { map } from "./the_map.js";

let shown = null;
let framed = null; // the place of the network that the camera was set for

export const shownResult = () => shown;

const fixerOf = (fix) => optionFixer(fix) ?? readingFixer(desk.source, fix);

onResult((result, context) => {
  // A better plan does not take away the route or the search that somebody is looking at.
  if (!context.first && isBeingRead()) {
    const text = context.final ? "Show the final plan" : "Show a better plan";
    refill(byId("next-steps"), button(text, () => show(result, context), { className: "primary" }));
  } else {
    show(result, context);
  }
});

function show(result, context) {
  shown = result;
  byId("title").textContent = result.title;
  // The list on the left has the whole programme, so a period names the works that it has.
  const works = context.period ? [folded(counted(result.events.length, "event"), false, ...result.events.map((text) => element("p", {}, text)))] : [];
  byId("events").replaceChildren(...works);
  byId("headline").replaceChildren(...result.facts.map((fact, place) => headline(fact, result.fixes[place])));
  refill(byId("next-steps"), nextStep(result));
  byId("notices").replaceChildren(...noticesOf(result));
  map.load(result.map);
  if (framed !== desk.source.place) map.fit(result.map.ends.keys());
  framed = desk.source.place;
  showTables(result, context);
  document.title = `${result.title} · ${known.network.name} · railflow`;
  document.body.dataset.shown = result.kind;
  byId("take-away").disabled = false;
}

function headline(fact, fixes) {
  const entry = headlineEntry(fact);
  entry.querySelector("dd").append(...fixButtons(fixes, fixerOf));
  entry.classList.toggle("how-sure", fact.label === "How sure");
  return entry;
}

function noticesOf({ notices }) {
  if (!notices.length) return [];
  const warnings = notices.filter(({ warning }) => warning).length;
  const counts = [warnings && counted(warnings, "warning"), notices.length > warnings && counted(notices.length - warnings, "note")];
  const open = warnings > 0 && notices.length <= 3;
  return [folded(counts.filter(Boolean).join(", "), open, noticeList(notices, "", fixerOf))];
}

function nextStep(result) {
  if (result.kind === "calendar" && desk.events.some(({ on, table }) => on && table.earliest)) {
    return button("Choose the dates", () => solve("Choosing the dates", { task: "schedule" }), { className: "primary" });
  }
  if (result.kind === "schedule") {
    const events = [...switchedOn(result.dated_events), ...desk.events.filter(({ on }) => !on)];
    return button("Keep these dates", () => change({ events }), { className: "primary" });
  }
  if (result.kind === "rank" || result.kind === "comparison") return button("Back to the plan", planEvents);
  return null;
}
