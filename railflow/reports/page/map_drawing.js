// One picture of a map: its lines, the routes that are selected, its marks and its labels.
import { INK, RULE } from "./common.js";
import { SIDES, drawLabels, meets, square } from "./map_labels.js";

const THINNEST = 1;
export const THICKEST = 10;
const THINNEST_HOLLOW = 2.4;
const CORE = 0.42; // of a hollow line's width
const HALO = "#ffd84d";
const OUTLINES = {
  diamond: [[0, -9], [9, 0], [0, 9], [-9, 0]],
  square: [[-5, -5], [5, -5], [5, 5], [-5, 5]],
  triangle: [[0, -8], [7, 5], [-7, 5]],
};
const SIGN_SIZES = { diamond: 8, square: 6, triangle: 7, ring: 5, number: 10 }; // half the width

export const lineWidth = (view, line) => THINNEST + (THICKEST - THINNEST) * view.width[line];

// `map` is a NetworkMap, with the `spots` of its stations and the `paths` of its lines in pixels.
// Returns the boxes of the signs, labels and dots that were drawn.
export function drawMap(map) {
  const { canvas, view, paths } = map;
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  // The option keeps the canvas off the graphics card, whose stand-in on a machine without one
  // takes twice as long over thousands of short lines.
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.scale(devicePixelRatio, devicePixelRatio);

  for (const line of map.picked.lines) stroke(pen, paths[line], HALO, lineWidth(view, line) + 10);
  if (map.selected.length) {
    for (const line of view.tone.keys()) stroke(pen, paths[line], RULE, lineWidth(view, line));
  } else {
    for (const tone of view.legend.keys()) drawTone(pen, map, tone);
  }
  for (const route of map.selected) {
    for (const line of route.lines) stroke(pen, paths[line], route.colour, route.width);
  }
  for (const station of map.picked.stations) drawSign(pen, "ring", HALO, map.spots[station], 8);
  const signs = drawMarks(pen, map);
  return { signs, ...drawLabels(pen, map, signs) };
}

// The lines of one entry of the legend. Edges and cores go under and over them all, to join up.
function drawTone(pen, { view, paths }, tone) {
  const [colour] = view.legend[tone];
  const closed = new Set(view.closed);
  const lines = [...view.tone.keys()].filter((line) => view.tone[line] === tone);
  const open = lines.filter((line) => !closed.has(line));
  const hollow = view.hollow.includes(colour);
  const widthOf = (line) => Math.max(lineWidth(view, line), hollow ? THINNEST_HOLLOW : 0);
  if (view.edged.includes(colour)) {
    for (const line of open) stroke(pen, paths[line], INK, widthOf(line) + 1.6);
  }
  for (const line of lines) stroke(pen, paths[line], colour, widthOf(line), closed.has(line));
  if (hollow) {
    for (const line of open) stroke(pen, paths[line], "#fff", widthOf(line) * CORE);
  }
}

function stroke(pen, path, colour, width, dashed = false) {
  pen.strokeStyle = colour;
  pen.lineJoin = "round";
  pen.lineWidth = dashed ? Math.max(width, 2) : width;
  pen.lineCap = dashed ? "butt" : "round";
  pen.setLineDash(dashed ? [5, 4] : []);
  pen.beginPath();
  for (const spot of path) pen.lineTo(...spot);
  pen.stroke();
  pen.setLineDash([]);
}

function drawSign(pen, shape, fill, [x, y], radius = 4) {
  pen.beginPath();
  if (shape === "ring") pen.arc(x, y, radius, 0, 2 * Math.PI);
  else for (const [right, down] of OUTLINES[shape]) pen.lineTo(x + right, y + down);
  pen.closePath();
  pen.fillStyle = fill;
  pen.strokeStyle = fill === INK ? "#fff" : INK;
  pen.lineWidth = 1.5;
  pen.fill();
  pen.stroke();
}

function middleOf(path) {
  const before = path[Math.floor((path.length - 1) / 2)];
  const after = path[Math.floor(path.length / 2)];
  return [(before[0] + after[0]) / 2, (before[1] + after[1]) / 2];
}

// Returns the boxes that labels must keep clear of. The first mark lies on top.
function drawMarks(pen, { view, paths, spots }) {
  const boxes = [];
  for (const { shape, fill, lines, stations, texts } of [...view.marks].reverse()) {
    const onLines = lines.map((line) => middleOf(paths[line]));
    const atStations = stations.map((station) => spots[station]);
    const alike = [];
    for (const [number, spot] of [...onLines, ...atStations].entries()) {
      if (shape === "number") {
        boxes.push(drawNumber(pen, texts[number], fill, spot, boxes));
      } else if (!alike.some((box) => meets(box, square(spot, 3)))) { // a heap says no more than one
        drawSign(pen, shape, fill, spot);
        alike.push(square(spot, SIGN_SIZES[shape]));
      }
    }
    boxes.push(...alike);
  }
  return boxes;
}

// Where it would cover another, a number steps aside and points at its place.
function drawNumber(pen, text, fill, spot, taken) {
  const radius = SIGN_SIZES.number;
  const steps = [0, 1, 2, 3, 4].flatMap((far) => SIDES.map((side) => side.map((step) => step * far * 2.1 * radius)));
  const places = steps.map(([right, up]) => square([spot[0] + right, spot[1] - up], radius));
  const box = places.find((place) => !taken.some((other) => meets(place, other))) ?? places[0];
  pen.globalCompositeOperation = "destination-over"; // under what is drawn already
  stroke(pen, [spot, [box.x, box.y]], INK, 1);
  pen.globalCompositeOperation = "source-over";
  drawSign(pen, "ring", fill, [box.x, box.y], radius);
  pen.font = "600 11px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.fillStyle = "#fff";
  pen.fillText(text, box.x, box.y + 0.5);
  return box;
}
