// One picture of a map: its lines, the routes that are selected, its marks and its labels.
import { INK, RULE } from "./common.js";

const THINNEST = 1;
export const THICKEST = 10;
const HALO = "#ffd84d";
const OUTLINES = {
  diamond: [[0, -9], [9, 0], [0, 9], [-9, 0]],
  square: [[-5, -5], [5, -5], [5, 5], [-5, 5]],
};

// `map` is a NetworkMap, with the `spots` of its stations and the `paths` of its lines in pixels.
export function drawMap(map) {
  const { canvas, view, paths } = map;
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);

  const widthOf = (line) => THINNEST + (THICKEST - THINNEST) * view.width[line];
  for (const line of map.picked.lines) stroke(pen, paths[line], HALO, widthOf(line) + 10);
  const closed = new Set(view.closed);
  const palestFirst = [...view.tone.keys()].sort((a, b) => view.tone[a] - view.tone[b]);
  for (const line of palestFirst) {
    const colour = map.selected.length ? RULE : view.legend[view.tone[line]][0];
    stroke(pen, paths[line], colour, widthOf(line), closed.has(line));
  }
  for (const route of map.selected) {
    for (const line of route.lines) stroke(pen, paths[line], route.colour, route.width);
  }
  for (const station of map.picked.stations) drawSign(pen, "ring", HALO, map.spots[station], 8);
  drawLabels(pen, map, width, height, drawMarks(pen, map));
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

// Returns the boxes that labels must keep clear of.
function drawMarks(pen, { view, paths, spots }) {
  const boxes = [];
  for (const { shape, fill, lines, stations } of view.marks) {
    const onLines = lines.map((line) => middleOf(paths[line]));
    const atStations = stations.map((station) => spots[station]);
    for (const [x, y] of [...onLines, ...atStations]) {
      drawSign(pen, shape, fill, [x, y]);
      boxes.push([x - 7, y - 7, 14, 14]);
    }
  }
  return boxes;
}

function drawLabels(pen, { data, spots, small }, width, height, taken) {
  const gap = small ? 2 : 16;
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "top", lineWidth: 3, lineJoin: "round", strokeStyle: "#fff", fillStyle: INK });
  // A name may touch the mark at its own station.
  const clear = ([x, y, w, h], own) => x > 0 && y > 0 && x + w < width && y + h < height &&
    taken.every(([a, b, c, d]) => (a === own[0] - 7 && b === own[1] - 7) || x > a + c + gap || a > x + w + gap || y > b + d + gap || b > y + h + gap);
  let left = width * height / (small ? 9000 : 20000);
  for (const [station, name] of data.labels) {
    const [x, y] = spots[station];
    if (x < 0 || y < 0 || x > width || y > height) continue;
    const w = left > 0 ? pen.measureText(name).width : Infinity;
    const corners = [[x + 6, y - 19], [x - 6 - w, y - 19], [x + 6, y + 8], [x - 6 - w, y + 8]];
    const box = [...data.corners[station]].map((corner) => [...corners[corner], w, 12]).find((each) => clear(each, [x, y]));
    if (box || (small && width > 500)) {
      pen.beginPath();
      pen.arc(x, y, 2.5, 0, 2 * Math.PI);
      pen.fill();
    }
    if (!box) continue;
    pen.strokeText(name, box[0], box[1]);
    pen.fillText(name, box[0], box[1]);
    taken.push(box);
    left -= 1;
  }
}
