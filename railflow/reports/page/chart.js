// Bars or curves over a horizontal axis of figures or dates.
import { RULE, SLATE, element, figure, key } from "./common.js";

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function scaleOf(values, from, to, tickCount) {
  const low = Math.min(...values), high = Math.max(...values), span = high - low || 1;
  const power = 10 ** Math.floor(Math.log10(span / tickCount));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= span / tickCount);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= low + span; count++) ticks.push(count * step || 0);
  const valueAt = (position) => low + (position - from) / (to - from) * span;
  return Object.assign((value) => from + (value - low) / span * (to - from), { ticks, valueAt });
}

// `onPick` gets the value on the horizontal axis at which the chart is clicked.
export function chartFigure(chart, width, onPick = null) {
  const keys = chart.legend.map(([colour, text]) => element("li", {}, key(colour, "", 10), text));
  const legend = element("ul", { className: "legend", hidden: !keys.length }, ...keys);
  return element("figure", {}, element("figcaption", {}, chart.title), legend, drawChart(chart, width, onPick));
}

function drawChart(chart, width, onPick) {
  const brief = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 }).format;
  const dated = !chart.axis, left = dated ? Math.min(250, width / 3) : chart.bars.length ? 8 : 52, right = width - 34;
  const x = scaleOf(chart.limits, left, right, (right - left) / 110), parts = [];
  const text = (attributes, ...words) => parts.push(shape("text", attributes, ...words));
  const span = ({ start, end }) => ({ x: x(Math.min(start, end)), width: Math.max(2, Math.abs(x(end) - x(start))) });
  const fitted = (words, room) => words.length * 7.2 > room ? `${words.slice(0, room / 7.2 - 1)}…` : words;
  let bottom = chart.bars.length ? 2 : 190;

  for (const { label, text: figures, spans } of chart.bars) {
    const whole = () => shape("title", {}, `${label}: ${figures}`);
    if (dated) text({ x: left - 8, y: bottom + 13, "text-anchor": "end", class: "strong" }, fitted(label, left - 8), whole());
    else {
      text({ x: left, y: bottom + 14, class: "strong" }, fitted(label, width - left), whole());
      text({ x: left, y: bottom + 29 }, figures);
      bottom += 32;
    }
    for (const each of spans) parts.push(shape("rect", { ...span(each), y: bottom + 2, height: 14, fill: each.colour }, whole()));
    bottom += dated ? 20 : 24;
  }
  if (chart.curves.length) {
    const y = scaleOf([0, ...chart.curves.flatMap((curve) => curve.y)], bottom - 6, 10, 5);
    for (const tick of y.ticks) {
      parts.push(shape("line", { x1: left, x2: right, y1: y(tick), y2: y(tick), stroke: tick ? RULE : SLATE }));
      text({ x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, brief(tick));
    }
    for (const curve of chart.curves) {
      const points = curve.x.map((value, index) => [x(value), y(curve.y[index])]);
      parts.push(shape("polyline", { points: points.join(" "), fill: "none", stroke: curve.colour, "stroke-width": 2 }));
      if (!dated) parts.push(...points.map(([cx, cy], index) => shape("circle", { cx, cy, r: 3.5, fill: curve.colour },
        shape("title", {}, `${figure(curve.x[index])}: ${figure(curve.y[index])}`))));
    }
  }
  const every = Math.ceil(chart.days.length * 90 / (right - left));
  for (const [tick, name] of dated ? chart.days.filter((_, n) => n % every === 0) : x.ticks.map((each) => [each, brief(each)])) {
    parts.unshift(shape("line", { x1: x(tick), x2: x(tick), y1: dated ? 0 : bottom, y2: bottom + 5, stroke: dated ? RULE : SLATE }));
    text({ x: x(tick), y: bottom + 19, "text-anchor": "middle" }, name);
  }
  for (const band of chart.bands) parts.unshift(shape("rect", { ...span(band), y: 0, height: bottom, fill: band.colour }));
  text({ x: (left + right) / 2, y: bottom + 38, "text-anchor": "middle", class: "strong" }, chart.axis);
  const picture = shape("svg", { viewBox: `0 0 ${width} ${bottom + (dated ? 26 : 44)}`, role: "img" }, ...parts);
  picture.onclick = (event) => {
    const box = picture.getBoundingClientRect();
    onPick?.(x.valueAt((event.clientX - box.left) / box.width * width));
  };
  return picture;
}
