// Draws a layer, and lets it be moved and zoomed. Lengths are in micrometres, with y pointing up.

import { el } from "./dom.js";

/** @typedef {{ extent: [Point, Point], paths: Map<LineKind, Path2D> }} Drawing */
/** @typedef {{ path: Path2D | undefined, colour: string, width: number, dashed?: boolean }} Pen */

const ZOOM = { least: 0.5, most: 200 };
const MARGIN = 0.9;
const GRID = 10_000;

/** One path for each kind of line, so that a frame is a few calls. @type {(view: LayerView) => Drawing} */
export function trace({ extent, lines }) {
  /** @type {Drawing["paths"]} */
  const paths = new Map();
  for (const { kind, points } of lines) {
    const path = paths.get(kind) ?? new Path2D();
    paths.set(kind, path);
    for (const [n, [x, y]] of points.entries()) n ? path.lineTo(x, y) : path.moveTo(x, y);
  }
  return { extent, paths };
}

export class Picture {
  canvas = el("canvas", { tabIndex: 0, role: "img" });
  /** @type {[Point, Point]} */
  #extent = [
    [0, 0],
    [1, 1],
  ];
  /** @type {Pen[]} */
  #pens = [];
  #zoom = 1;
  /** Of the print's centre from the canvas's, in CSS pixels. */
  #shift = { x: 0, y: 0 };
  #frame = 0;
  /** @type {Map<number, PointerEvent>} */
  #pointers = new Map();

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const { canvas } = this;
    const resizes = new ResizeObserver(() => this.#redraw());
    resizes.observe(canvas);
    signal.addEventListener("abort", () => resizes.disconnect());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#redraw(), { signal });
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    };
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, event);
    };
    canvas.onpointermove = (event) => this.#drag(event);
    canvas.onlostpointercapture = (event) => this.#pointers.delete(event.pointerId);
    canvas.ondblclick = () => this.fit();
  }

  /** @type {(extent: [Point, Point], pens: Pen[]) => void} A pen's colour names a CSS variable. */
  show(extent, pens) {
    [this.#extent, this.#pens] = [extent, pens];
    this.#redraw();
  }

  fit() {
    [this.#zoom, this.#shift] = [1, { x: 0, y: 0 }];
    this.#redraw();
  }

  /** @type {(x: number, y: number) => void} */
  moveBy(x, y) {
    this.#shift = { x: this.#shift.x + x, y: this.#shift.y + y };
    this.#redraw();
  }

  /** @type {(factor: number, x?: number, y?: number) => void} The point x, y stays where it is. */
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const zoom = Math.min(ZOOM.most, Math.max(ZOOM.least, this.#zoom * factor));
    const growth = zoom / this.#zoom - 1;
    this.#zoom = zoom;
    const [across, down] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.moveBy((this.#shift.x - across) * growth, (this.#shift.y - down) * growth);
  }

  /** One pointer moves the picture; two also pinch it. @param {PointerEvent} event */
  #drag(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    this.#pointers.set(event.pointerId, event);
    const other = [...this.#pointers.values()].find((pointer) => pointer !== event);
    if (!other) return this.moveBy(event.x - last.x, event.y - last.y);
    const span = (/** @type {PointerEvent} */ { x, y }) => Math.hypot(x - other.x, y - other.y) || 1;
    const { left, top } = this.canvas.getBoundingClientRect();
    this.zoomBy(span(event) / span(last), other.x - left, other.y - top);
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    const { canvas } = this;
    const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    const context = canvas.getContext("2d");
    if (!context || !width || !this.#pens.length) return;
    // Setting a size, even the same one, also clears the canvas.
    [canvas.width, canvas.height] = [width * density, height * density];
    const [[left, bottom], [right, top]] = this.#extent;
    const scale = MARGIN * this.#zoom * Math.min(width / (right - left), height / (top - bottom));
    const x = width / 2 + this.#shift.x - (scale * (left + right)) / 2;
    const y = height / 2 + this.#shift.y + (scale * (bottom + top)) / 2;
    context.setTransform(scale * density, 0, 0, -scale * density, x * density, y * density);

    const grid = new Path2D();
    const [west, east, south, north] = [-x / scale, (width - x) / scale, (y - height) / scale, y / scale];
    for (let at = Math.ceil(west / GRID) * GRID; at < east; at += GRID)
      grid.rect(at, south, 0, north - south);
    for (let at = Math.ceil(south / GRID) * GRID; at < north; at += GRID) grid.rect(west, at, east - west, 0);

    const style = getComputedStyle(canvas);
    for (const pen of [{ path: grid, colour: "grid", width: 0 }, ...this.#pens]) {
      const pixels = pen.width * scale * density;
      context.strokeStyle = style.getPropertyValue(`--${pen.colour}`);
      // A line of one pixel or less is drawn by a far quicker method, and round joins cost as much again.
      context.lineWidth = (pixels < 1.5 ? Math.min(1, pixels || 1) : pixels) / scale / density;
      [context.lineJoin, context.lineCap] = pixels > 4 ? ["round", "round"] : ["bevel", "butt"];
      context.setLineDash(pen.dashed ? [5 / scale, 4 / scale] : []);
      if (pen.path) context.stroke(pen.path);
    }
  }
}
