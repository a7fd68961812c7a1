// Going on from one plan: scenarios to keep and compare, and the ranking of links.
import { byId, element } from "../page/common.js";
import { button, checkbox, hint, quietButton, refill, row, select, textInput } from "./controls.js";
import { change, desk, onChange, remember, scenarioOf } from "./desk.js";
import { solve } from "./solving.js";

const RANKINGS = {
  "If closed": { cut: "100%" },
  "If cut by half": { cut: "50%" },
  "If enlarged by 20%": { gain: "20%" },
};

onChange(listKept);

function listKept() {
  const suggested = desk.name || `Scenario ${desk.kept.length + 1}`;
  const name = textInput("", { ariaLabel: "Name of the scenario", placeholder: suggested });
  const keepButton = element("button", { type: "submit", disabled: !scenarioOf(desk).events.length }, "Keep");
  const form = element("form", { className: "row" }, name, keepButton);
  form.onsubmit = (event) => {
    event.preventDefault();
    keep(name.value.trim() || suggested);
  };
  const ticked = desk.kept.filter(({ compared }) => compared);
  const compare = () => solve("Comparing", { task: "compare", scenarios: ticked.map(scenarioOf) });
  const next = ticked.length < 2 ? hint("Keep two or more, and compare them.") : button("Compare", compare);
  refill(byId("kept"), form, element("ul", {}, ...desk.kept.map(keptItem)), next);
}

function setKept(kept) {
  remember({ kept });
  listKept();
}

// A scenario of the same name gives way.
function keep(name) {
  setKept([...desk.kept.filter((each) => each.name !== name), { name, events: desk.events, compared: true }]);
}

function keptItem(scenario) {
  const { name, events, compared } = scenario;
  const tick = (checked) => setKept(desk.kept.map((each) => each === scenario ? { ...each, compared: checked } : each));
  return element(
    "li",
    {},
    element("label", {}, checkbox(compared, tick), element("span", {}, name)),
    quietButton("Open", () => change({ name, events }), `Open ${name}`),
    quietButton("✕", () => setKept(desk.kept.filter((each) => each !== scenario)), `Forget ${name}`));
}

const ranking = select("What to rank by", Object.keys(RANKINGS), "");
byId("ranking").append(row(ranking, button("Rank", () => solve("Ranking", { task: "rank", rank: RANKINGS[ranking.value] }))));
