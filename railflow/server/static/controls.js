// The small elements that the page is made of.
import { element } from "../page/common.js";

export function button(text, onclick, properties = {}) {
  return element("button", { type: "button", onclick, ...properties }, text);
}

export function quietButton(text, onclick, ariaLabel = null) {
  return button(text, onclick, { className: "quiet", ariaLabel });
}

// Each choice is a text, or a value and its text.
export function select(ariaLabel, choices, value, onChoose = null) {
  const options = choices.map((choice) => {
    const [each, text] = Array.isArray(choice) ? choice : [choice, choice];
    return element("option", { value: each, selected: each === value }, text);
  });
  const made = element("select", { ariaLabel }, ...options);
  if (onChoose) made.onchange = () => onChoose(made.value);
  return made;
}

export function textInput(value, properties = {}) {
  return element("input", { type: "text", value: value ?? "", autocomplete: "off", ...properties });
}

// `onEnter` gets the number, or undefined for a blank. What the browser finds invalid, it marks.
export function numberInput(value, onEnter, properties = {}) {
  const made = element("input", { type: "number", step: "any", min: 0, value: value ?? "", ...properties });
  made.onchange = () => {
    if (made.reportValidity()) onEnter(made.value === "" ? undefined : made.valueAsNumber);
  };
  return made;
}

export function checkbox(checked, onToggle, properties = {}) {
  const made = element("input", { type: "checkbox", checked, ...properties });
  made.onchange = () => onToggle(made.checked);
  return made;
}

export const field = (label, ...parts) => element("label", { className: "field" }, element("span", {}, label), ...parts);
export const row = (...parts) => element("div", { className: "row" }, ...parts);
export const hint = (...parts) => element("p", { className: "hint" }, ...parts);
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (number, noun) => `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;

export function folded(summary, open, ...parts) {
  return element("details", { open }, element("summary", {}, summary), ...parts);
}

export function filePicker(text, onPick, properties = {}) {
  const input = element("input", { type: "file", hidden: true, ...properties });
  input.onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) onPick(files);
  };
  return element("span", {}, button(text, () => input.click()), input);
}

// `fixerOf(fix)` gives the function that applies a remedy's option, or null if it cannot.
export function fixButtons(fixes, fixerOf) {
  return fixes.filter(fixerOf).map((fix) => button(`Use ${fix.label}`, fixerOf(fix), { className: "fix" }));
}

export function noticeList(notices, kind = "", fixerOf = () => null) {
  const items = notices.map(({ text, warning, fixes = [] }) => {
    const label = kind || (warning ? "Warning" : "Note");
    const words = element("p", {}, element("b", {}, `${label}: `), text);
    return element("li", { className: label.toLowerCase() }, words, ...fixButtons(fixes, fixerOf));
  });
  return element("ul", { className: "notices" }, ...items);
}

export function dialogHeading(dialog, title) {
  const close = quietButton("✕", () => dialog.close(), "Close this window");
  return element("div", { className: "heading" }, element("h2", {}, title), close);
}

// Rebuild a part of the page, and give the focus back to the control that had it.
export function refill(container, ...parts) {
  const controls = () => [...container.querySelectorAll("input, select, button, summary")];
  const focused = controls().indexOf(document.activeElement);
  container.replaceChildren(...parts.filter(Boolean));
  if (focused >= 0) (controls()[focused] ?? controls().at(-1))?.focus({ preventScroll: true });
}
