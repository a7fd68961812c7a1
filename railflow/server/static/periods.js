// Stepping through a calendar. Step 0 is the whole of it, and each other step one period's plan.
import { byId, element } from "../page/common.js";
import { button, counted } from "./controls.js";
import { onChange } from "./desk.js";
import { latestSolve, onResult, showAgain, solve } from "./solving.js";

let calendar = null;
let wholeSolve = null; // what made it

const slider = element("input", { type: "range", min: 0, value: 0, ariaLabel: "Period" });
const label = element("span", { id: "period-name" });
const earlier = button("◀", () => step(slider.valueAsNumber - 1), { ariaLabel: "Earlier period" });
const later = button("▶", () => step(slider.valueAsNumber + 1), { ariaLabel: "Later period" });
const whole = button("Whole calendar", () => step(0));
slider.oninput = () => describeStep(slider.valueAsNumber);
slider.onchange = () => step(slider.valueAsNumber);
byId("periods").append(whole, earlier, slider, later, label);

onChange(() => {
  calendar = null;
  byId("periods").hidden = true;
});

onResult((result, context) => {
  if (context.period) return;
  calendar = result.periods ? result : null;
  byId("periods").hidden = !calendar;
  if (!calendar) return;
  wholeSolve = latestSolve();
  slider.max = calendar.periods.length;
  describeStep(0);
});

function describeStep(number) {
  const { periods } = calendar;
  const period = periods[number - 1];
  slider.value = number;
  whole.ariaPressed = !period;
  label.textContent = period ? `${number} of ${periods.length}: ${period.start} to ${period.end}` : counted(periods.length, "period");
  slider.ariaValueText = label.textContent;
}

export function step(number) {
  if (!calendar || number < 0 || number > calendar.periods.length) return;
  describeStep(number);
  const period = calendar.periods[number - 1];
  if (!period) return showAgain(calendar, wholeSolve);
  solve("Planning", { task: "period", scenario: { events: calendar.dated_events }, period: number }, { calendar, period });
}
