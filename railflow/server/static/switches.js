// The rules of a plan, as switches in plain words.
import { byId, element } from "../page/common.js";
import { checkbox, field, folded, numberInput, refill, select } from "./controls.js";
import { desk, known, onChange, setOption, withEntry } from "./desk.js";
import { openNetwork } from "./reading.js";

const USUAL_LOT = 1000;

onChange(() => {
  const { options } = desk;
  const limited = ["max_detour", "max_moves", "time_limit"].some((name) => name in options);
  const limitsOpen = limited || Boolean(byId("switches").querySelector("details")?.open);
  const limits = [
    limit("max_detour", "× today's", { min: 1 }),
    limit("max_moves", "", { step: 1 }),
    limit("time_limit", "s", { placeholder: "60" }),
  ];
  refill(byId("switches"), lotSwitch(), scopeSwitch(), turnSwitch(), fairSwitch(), folded("Limits", limitsOpen, ...limits));
});

// The `details` are further controls, which show while the switch is on.
function switchOf(name, meaning, on, onToggle, { details = [], disabled = false } = {}) {
  const words = element("span", {}, known.shelf.controls[name], element("small", {}, meaning));
  const label = element("label", {}, checkbox(on, onToggle, { role: "switch", disabled }), words);
  return element("div", { className: "switch" }, label, ...(on ? details : []));
}

function lotSwitch() {
  const { lot } = desk.options;
  const { has_trains: hasTrains, volume_unit: unit } = known.network;
  const toggle = (on) => setOption("lot", on ? (hasTrains ? "train" : USUAL_LOT) : undefined);
  const resize = (size) => setOption("lot", size ?? (hasTrains ? "train" : undefined));
  const size = numberInput(lot === "train" ? "" : lot, resize, { placeholder: hasTrains ? "a train" : "" });
  const way = `Each ${hasTrains ? "train" : "lot"} may go its own way.`;
  const meaning = known.network.has_lots ? "Also those that state no lot." : way;
  return switchOf("lot", meaning, lot !== undefined, toggle, { details: [field("Lots of", size, unit)] });
}

function scopeSwitch() {
  const toggle = (on) => setOption("scope", on ? "network" : undefined);
  return switchOf("scope", "Also if no event touches it.", desk.options.scope === "network", toggle);
}

// Turns belong to the network, so this switch has it read again.
function turnSwitch() {
  const { has_turns: hasTurns, has_positions: hasPositions } = known.network;
  const { reading } = desk.source;
  const toggle = (on) => {
    const undoesSwitch = reading.turns === (on ? "none" : "angles");
    const rule = on ? "angles" : "none";
    openNetwork({ ...desk.source, reading: withEntry(reading, "turns", undoesSwitch ? undefined : rule) });
  };
  const disabled = !hasTurns && !hasPositions && !reading.turns;
  const meaning = disabled ? "The stations have no positions." : "Changing ends has a cost.";
  return switchOf("turns", meaning, hasTurns, toggle, { disabled });
}

function fairSwitch() {
  const { fair } = desk.options;
  const { groups } = known.network;
  const toggle = (on) => setOption("fair", on ? groups[0] : undefined);
  const column = select(null, groups, fair, (name) => setOption("fair", name));
  return switchOf("fair", "In proportion to each one's traffic.", fair !== undefined, toggle, { details: [field("By", column)] });
}

function limit(name, unit, properties) {
  const input = numberInput(desk.options[name], (value) => setOption(name, value), { placeholder: "any", ...properties });
  return field(known.shelf.controls[name], input, unit);
}
