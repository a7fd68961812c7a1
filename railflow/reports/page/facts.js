// Headlines and assumptions, as the entries of a description list.
import { element } from "./common.js";

const FIGURES = /([-+]?\d[\d,.]*\d?(?: [mbtr]+illion)?(?: (?:[A-Z]{3}|t|trains?)\b)?)/;

// No figure breaks at the end of a line, or parts from its unit.
function unbroken(text) {
  return text.split(FIGURES).map((part, place) => {
    const isFigure = place % 2 === 1 && part.length < 30;
    return isFigure ? element("span", { className: "whole" }, part) : part;
  });
}

export function headlineEntry({ label, value, period, rest, alarm }) {
  const large = element(value.length <= 26 ? "b" : "strong", {}, value);
  const lead = element("p", {}, large, " ", element("span", { className: "whole" }, period));
  const words = element("dd", {}, lead, ...unbroken(rest.replace(/^[,:;.]? /, "")));
  return element("div", { className: alarm ? "alarm" : "" }, element("dt", {}, label), words);
}

export function assumptionEntry({ label, text, alarm }) {
  return element("div", { className: alarm ? "alarm" : "" }, element("dt", {}, label), element("dd", {}, text));
}
