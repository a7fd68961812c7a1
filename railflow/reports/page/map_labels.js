// The names and dots of stations. A box is {x, y, halfWidth, halfHeight}, around its middle.
import { INK } from "./common.js";

// Where a name can stand, as steps to the right of its station and up, as in maps.py.
export const SIDES = [[1, 1], [-1, 1], [1, -1], [-1, -1], [1, 0], [-1, 0], [0, 1], [0, -1]];
const DOT = 2.5;
const DOT_SPACING = 18; // on a large network, between two stations that are named
const LABEL_HEIGHT = 12;
const MOST_TRIED = 600; // stations in view, since most of a national network's find no room

export const square = ([x, y], half) => ({ x, y, halfWidth: half, halfHeight: half });

export function meets(box, other, gap = 0) {
  const across = Math.abs(box.x - other.x) < box.halfWidth + other.halfWidth + gap;
  return across && Math.abs(box.y - other.y) < box.halfHeight + other.halfHeight + gap;
}

function distanceTo(box, { x, y }) {
  const across = Math.max(Math.abs(box.x - x) - box.halfWidth, 0);
  return Math.hypot(across, Math.max(Math.abs(box.y - y) - box.halfHeight, 0));
}

// Names go to the stations in the order of their claim, where they cover no name, dot or sign,
// and stand no nearer to another dot than to their own.
// Returns the boxes of the names and of the dots.
export function drawLabels(pen, { data, spots, small, canvas }, signs) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const inView = ({ x, y, halfWidth, halfHeight }) =>
    x > halfWidth && y > halfHeight && x + halfWidth < width && y + halfHeight < height;
  const dots = small && width > 500 ? spots.map((spot) => square(spot, DOT)) : [];
  const labels = [];
  const most = data.namedFirst + width * height / (small ? 9000 : 30000);
  let tried = 0;
  for (const [claim, [station, name]] of data.labels.entries()) {
    const dot = square(spots[station], DOT);
    if (!inView(dot) || labels.some((label) => meets(dot, label))) continue;
    if (labels.length >= most || ++tried > MOST_TRIED) break;
    const first = claim < data.namedFirst;
    if (!small && !first && dots.some((other) => meets(dot, other, DOT_SPACING))) continue;
    const gap = small || first ? 4 : 16;
    const font = `${first ? 600 : 400} ${LABEL_HEIGHT}px system-ui, sans-serif`;
    pen.font = font;
    const isFree = (box) => inView(box)
      && !labels.some((label) => meets(box, label, gap))
      && !dots.some((other) => meets(box, other))
      && (first || !dots.some((other) => distanceTo(box, other) < distanceTo(box, dot) - 1))
      && !signs.some((sign) => meets(box, sign));
    const box = labelBoxes(dot, pen.measureText(name).width, data.labelSides[station], first).find(isFree);
    if (!box) continue;
    labels.push({ ...box, name, font });
    dots.push(dot);
  }
  for (const dot of dots) {
    if (!signs.some((sign) => meets(square([dot.x, dot.y], 0), sign))) drawDot(pen, dot);
  }
  for (const label of labels) write(pen, label);
  return { labels, dots };
}

// Where a name may stand, the best place first. An important one may stand further off.
function labelBoxes(dot, textWidth, sides, important) {
  const halfWidth = textWidth / 2;
  const halfHeight = LABEL_HEIGHT / 2;
  const distances = important ? [6, 11, 19] : [6, 10];
  return distances.flatMap((distance) => [...sides].map((side) => {
    const [right, up] = SIDES[side];
    return { x: dot.x + right * (halfWidth + distance), y: dot.y - up * (halfHeight + distance), halfWidth, halfHeight };
  }));
}

function drawDot(pen, { x, y }) {
  pen.fillStyle = INK;
  pen.beginPath();
  pen.arc(x, y, DOT, 0, 2 * Math.PI);
  pen.fill();
}

function write(pen, { x, y, name, font }) {
  pen.font = font;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  pen.lineWidth = 3;
  pen.strokeStyle = "#fff";
  pen.strokeText(name, x, y);
  pen.fillStyle = INK;
  pen.fillText(name, x, y);
}
