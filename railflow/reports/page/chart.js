// Bars or curves over a horizontal axis of figures or dates. Lengths are in pixels.
import { RULE, SLATE, element, figure, key } from "./common.js";

const CURVES_HEIGHT = 190;
const LETTER_WIDTH = 7.2;
const briefly = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 }).format;

// `onPick` gets the value on the horizontal axis at which the chart is clicked.
export function chartFigure(chart, width, onPick = null) {
  const keys = chart.legend.map(([colour, text]) => element("li", {}, key(colour, "", 10), text));
  const legend = element("ul", { className: "legend", hidden: !keys.length }, ...keys);
  return element("figure", {}, element("figcaption", {}, chart.title), legend, drawChart(chart, width, onPick));
}

function drawChart(chart, width, onPick) {
  const dated = !chart.axis;
  const left = leftMargin(chart, width);
  const right = width - 34;
  const x = scaleOf(chart.limits, left, right, (right - left) / 110);
  const barHeight = dated ? 20 : 56;
  const bottom = chart.bars.length ? 2 + chart.bars.length * barHeight : CURVES_HEIGHT;
  const plot = { dated, width, left, right, bottom, x };
  const parts = [
    ...chart.bands.map((band) => shape("rect", { ...across(plot, band), y: 0, height: bottom, fill: band.colour })),
    ...drawAxis(plot, chart),
    ...chart.bars.flatMap((bar, row) => drawBar(plot, bar, 2 + row * barHeight)),
    ...(chart.curves.length ? drawCurves(plot, chart.curves) : []),
  ];
  const height = bottom + (dated ? 26 : 44);
  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img" }, ...parts);
  picture.onclick = (event) => {
    const box = picture.getBoundingClientRect();
    onPick?.(x.valueAt((event.clientX - box.left) / box.width * width));
  };
  return picture;
}

// Charts over dates stand above each other, and all leave room for the names of the works.
function leftMargin(chart, width) {
  if (!chart.axis) return Math.min(250, width / 3);
  return chart.bars.length ? 8 : 52;
}

function drawAxis({ dated, left, right, bottom, x }, chart) {
  const everyNth = Math.ceil(chart.days.length * 90 / (right - left));
  const days = chart.days.filter((_, place) => place % everyNth === 0);
  const ticks = dated ? days : x.ticks.map((value) => [value, briefly(value)]);
  const marks = ticks.flatMap(([value, name]) => [
    shape("line", { x1: x(value), x2: x(value), y1: dated ? 0 : bottom, y2: bottom + 5, stroke: dated ? RULE : SLATE }),
    shape("text", { x: x(value), y: bottom + 19, "text-anchor": "middle" }, name),
  ]);
  const title = shape("text", { x: (left + right) / 2, y: bottom + 38, "text-anchor": "middle", class: "strong" }, chart.axis);
  return [...marks, title];
}

// A timeline has its names at the side. Other bars have their name and figures above them.
function drawBar(plot, { label, text, spans }, top) {
  const { dated, left, width } = plot;
  const tip = () => shape("title", {}, `${label}: ${text}`);
  const barTop = top + (dated ? 2 : 34);
  const rectangles = spans.map((span) => shape("rect", { ...across(plot, span), y: barTop, height: 14, fill: span.colour }, tip()));
  if (dated) {
    const place = { x: left - 8, y: top + 13, "text-anchor": "end", class: "strong" };
    return [shape("text", place, fitted(label, left - 8), tip()), ...rectangles];
  }
  const name = shape("text", { x: left, y: top + 14, class: "strong" }, fitted(label, width - left), tip());
  return [name, shape("text", { x: left, y: top + 29 }, text), ...rectangles];
}

function drawCurves({ dated, left, right, bottom, x }, curves) {
  const y = scaleOf([0, ...curves.flatMap((curve) => curve.y)], bottom - 6, 10, 5);
  const parts = y.ticks.flatMap((value) => [
    shape("line", { x1: left, x2: right, y1: y(value), y2: y(value), stroke: value ? RULE : SLATE }),
    shape("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, briefly(value)),
  ]);
  for (const curve of curves) {
    const points = curve.x.map((value, place) => [x(value), y(curve.y[place])]);
    parts.push(shape("polyline", { points: points.join(" "), fill: "none", stroke: curve.colour, "stroke-width": 2 }));
    if (dated) continue; // its points are only the corners of steps
    points.forEach(([cx, cy], place) => {
      const tip = shape("title", {}, `${figure(curve.x[place])}: ${figure(curve.y[place])}`);
      parts.push(shape("circle", { cx, cy, r: 3.5, fill: curve.colour }, tip));
    });
  }
  return parts;
}

// A function from the values' range to the positions `from` and `to`, with round `ticks`.
function scaleOf(values, from, to, tickCount) {
  const low = Math.min(...values);
  const span = Math.max(...values) - low || 1;
  const power = 10 ** Math.floor(Math.log10(span / tickCount));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= span / tickCount);
  const positionOf = (value) => from + (value - low) / span * (to - from);
  positionOf.valueAt = (position) => low + (position - from) / (to - from) * span;
  positionOf.ticks = [];
  for (let steps = Math.ceil(low / step); steps * step <= low + span; steps++) {
    positionOf.ticks.push(steps * step || 0); // never -0
  }
  return positionOf;
}

function across({ x }, { start, end }) {
  return { x: x(Math.min(start, end)), width: Math.max(2, Math.abs(x(end) - x(start))) };
}

function fitted(words, room) {
  const letters = room / LETTER_WIDTH;
  return words.length > letters ? `${words.slice(0, letters - 1)}…` : words;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}
