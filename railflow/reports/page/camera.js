// Which part of a map its canvas shows. Places are in the map's units, and spots in pixels.
const LEAST_SCALE = 0.001;
const MOST_SCALE = 20;
const KEY_STEP = 60; // pixels
const CLICK_SLACK = 5; // pixels that a pointer may slip, and still click
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Camera {
  scale = 1;
  centre = [0, 0];

  // `onHover` and `onClick` get a spot.
  constructor(canvas, { onMove, onHover, onClick }) {
    Object.assign(this, { canvas, onMove, onHover, onClick });
    this.listenToPointers();
    this.listenToKeys();
    this.followSize();
  }

  get middle() {
    return [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
  }

  // A function from a place to its spot.
  projection() {
    const { scale, centre, middle } = this;
    return ([x, y]) => [middle[0] + (x - centre[0]) * scale, middle[1] - (y - centre[1]) * scale];
  }

  // Show all these places, in a view at least `leastSpan` across.
  fit(places, leastSpan) {
    const low = [Infinity, Infinity];
    const high = [-Infinity, -Infinity];
    for (const place of places) {
      for (const axis of [0, 1]) {
        low[axis] = Math.min(low[axis], place[axis]);
        high[axis] = Math.max(high[axis], place[axis]);
      }
    }
    const { clientWidth, clientHeight } = this.canvas;
    const room = [clientWidth - Math.min(160, clientWidth / 4), clientHeight - 80];
    this.scale = Math.min(...room.map((size, axis) => size / Math.max(high[axis] - low[axis], leastSpan)));
    this.centre = low.map((value, axis) => (value + high[axis]) / 2);
    this.onMove();
  }

  pan(right, down) {
    this.centre[0] -= right / this.scale;
    this.centre[1] += down / this.scale;
    this.onMove();
  }

  // The place at the spot stays where it is.
  zoom(factor, [x, y] = this.middle) {
    const scale = Math.min(Math.max(this.scale * factor, LEAST_SCALE), MOST_SCALE);
    const shift = 1 / this.scale - 1 / scale;
    this.centre[0] += (x - this.middle[0]) * shift;
    this.centre[1] -= (y - this.middle[1]) * shift;
    this.scale = scale;
    this.onMove();
  }

  listenToPointers() {
    const { canvas } = this;
    const pressed = new Map(); // the last spot of each finger or mouse that is down
    let travelled = 0;
    const spotOf = (event) => [event.offsetX, event.offsetY];
    const spread = () => {
      const [first, second] = pressed.values();
      return Math.hypot(first[0] - second[0], first[1] - second[1]);
    };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, spotOf(event));
    }, { passive: false });
    canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, spotOf(event));
      travelled = pressed.size === 1 ? 0 : Infinity;
      this.onHover(spotOf(event));
    };
    canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
    canvas.onpointerup = (event) => {
      const wasPressed = pressed.delete(event.pointerId);
      if (wasPressed && travelled <= CLICK_SLACK) this.onClick(spotOf(event));
    };
    canvas.onpointermove = (event) => {
      const [x, y] = spotOf(event);
      const last = pressed.get(event.pointerId);
      if (!last) return this.onHover([x, y]);
      const spreadBefore = pressed.size === 2 ? spread() : 0;
      pressed.set(event.pointerId, [x, y]);
      travelled += Math.hypot(x - last[0], y - last[1]);
      this.pan((x - last[0]) / pressed.size, (y - last[1]) / pressed.size);
      if (spreadBefore) this.zoom(spread() / spreadBefore, [x, y]);
    };
  }

  listenToKeys() {
    this.canvas.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const step = event.shiftKey ? KEY_STEP / 6 : KEY_STEP;
      if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((sign) => sign * step));
      else if (event.key === "+" || event.key === "=") this.zoom(1.6);
      else if (event.key === "-") this.zoom(1 / 1.6);
      else if (event.key === "Enter") this.onClick(this.middle);
      else return;
      event.preventDefault();
    };
  }

  // A narrower frame, as on paper, shows the same part of the network.
  followSize() {
    const { canvas } = this;
    let width = canvas.clientWidth;
    new ResizeObserver(() => {
      if (!canvas.clientWidth) return;
      if (width) this.scale *= canvas.clientWidth / width;
      width = canvas.clientWidth;
      this.onMove();
    }).observe(canvas);
  }
}
