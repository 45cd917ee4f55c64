// The layer viewer: which layer is shown, and which of its lines.

import { get } from "./api.js";
import { Picture, trace } from "./canvas.js";
import { attempt, button, el, errorSlot, fill, onKeys } from "./dom.js";
import { count, duration, number } from "./format.js";

/** @typedef {import("./canvas.js").Drawing} Drawing */

const KEPT_LAYERS = 48;
const ZOOM_STEP = 1.5;
const PAN_STEP = 60;
/** In the order of drawing. @type {[LineKind | "below", string, number][]} */
const TOGGLES = [
  ["wall", "Walls", 280],
  ["fill", "Solid fill", 240],
  ["sparse", "Sparse infill", 240],
  ["support", "Supports", 240],
  ["skirt", "Skirt and brim", 240],
  ["travel", "Travel", 0],
  ["cell_border", "Cell borders", 90],
  ["below", "Layer below", 240],
];
/** Outlasts a visit to another job. */
const hidden = new Set(["cell_border", "below"]);

/** @type {(id: string, signal: AbortSignal) => (index: number) => Promise<Drawing>} */
function layerCache(id, signal) {
  /** The least recently used first. @type {Map<number, Promise<Drawing>>} */
  const cache = new Map();
  return (index) => {
    let drawing = cache.get(index);
    if (!drawing) {
      drawing = get(`v1/jobs/${id}/layers/${index + 1}.json`, signal).then(trace);
      drawing.catch(() => cache.delete(index));
    }
    cache.delete(index);
    cache.set(index, drawing);
    for (const old of [...cache.keys()].slice(0, -KEPT_LAYERS)) cache.delete(old);
    return drawing;
  };
}

/** @type {(layer: Drawing, below: Drawing | false) => import("./canvas.js").Pen[]} */
function pens(layer, below) {
  const shown = TOGGLES.flatMap(([kind, , width]) =>
    kind === "below" || hidden.has(kind) ? [] : [{ kind, width }],
  );
  const printed = shown.filter(({ kind }) => kind !== "travel" && kind !== "cell_border");
  return [
    ...(below
      ? printed.map(({ kind, width }) => ({ path: below.paths.get(kind), colour: "below", width }))
      : []),
    ...shown.map(({ kind, width }) => ({
      path: layer.paths.get(kind),
      colour: kind,
      width,
      dashed: kind === "travel",
    })),
  ];
}

/** @param {() => void} onChange */
function toggles(onChange) {
  const chips = TOGGLES.map(([kind, label]) => {
    const onchange = () => {
      if (!hidden.delete(kind)) hidden.add(kind);
      onChange();
    };
    return el(
      "label",
      `chip ${kind}`,
      el("input", { type: "checkbox", checked: !hidden.has(kind), onchange }),
      label,
    );
  });
  return el("div", { className: "chips", role: "group", ariaLabel: "Lines to show" }, ...chips);
}

/**
 * @param {string} id
 * @param {LayerReport[]} layers
 * @param {(index: number) => void} onShow
 * @param {AbortSignal} signal
 */
export function viewer(id, layers, onShow, signal) {
  const [picture, load, slot] = [new Picture(signal), layerCache(id, signal), errorSlot()];
  const slider = el("input", { type: "range", min: "1", max: `${layers.length}`, ariaLabel: "Layer" });
  const [place, about] = [el("strong"), el("span", "muted")];
  let [wanted, busy, stale] = [0, false, false];

  // One layer is loaded at a time, and then the newest wish, so a fast drag builds no backlog.
  async function paint() {
    stale = true;
    if (busy) return;
    busy = true;
    while (stale) {
      stale = false;
      const index = wanted;
      await attempt(slot, async () => {
        const [layer, below] = await Promise.all([
          load(index),
          index > 0 && !hidden.has("below") && load(index - 1),
        ]);
        picture.show(layer.extent, pens(layer, below));
        picture.canvas.ariaLabel = `Layer ${index + 1} from above`;
      });
    }
    busy = false;
    for (const near of [wanted + 1, wanted - 1]) if (layers[near]) load(near);
  }

  /** @param {number} index */
  function show(index) {
    wanted = Math.max(0, Math.min(layers.length - 1, index));
    const layer = layers[wanted];
    if (!layer) return;
    slider.valueAsNumber = wanted + 1;
    fill(place, `Layer ${wanted + 1} of ${layers.length}`);
    fill(
      about,
      `${number(layer.z, 2)} mm · ${count(layer.strokes, "stroke")} · ${duration(layer.print_seconds)}`,
    );
    onShow(wanted);
    paint();
  }

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowUp: () => show(wanted + 1),
    ArrowRight: () => show(wanted + 1),
    ArrowDown: () => show(wanted - 1),
    ArrowLeft: () => show(wanted - 1),
    PageUp: () => show(wanted + 10),
    PageDown: () => show(wanted - 10),
    Home: () => show(0),
    End: () => show(layers.length),
    "+": () => picture.zoomBy(ZOOM_STEP),
    "=": () => picture.zoomBy(ZOOM_STEP),
    "-": () => picture.zoomBy(1 / ZOOM_STEP),
    0: () => picture.fit(),
    w: () => picture.moveBy(0, PAN_STEP),
    a: () => picture.moveBy(PAN_STEP, 0),
    s: () => picture.moveBy(0, -PAN_STEP),
    d: () => picture.moveBy(-PAN_STEP, 0),
  };
  const zoom = el(
    "div",
    "zoom",
    button("Zoom in", "plus", () => picture.zoomBy(ZOOM_STEP), "bare"),
    button("Zoom out", "minus", () => picture.zoomBy(1 / ZOOM_STEP), "bare"),
    button("Fit", "fit", () => picture.fit(), "bare"),
  );
  const help = el("span", "hint keys", "↑ ↓ layer · + − zoom · W A S D move · 10 mm grid");
  const element = el(
    "section",
    { ariaLabel: "Layers" },
    toggles(paint),
    el("div", "stage", picture.canvas, zoom),
    el("div", "scrub", slider, el("div", "readout", place, about, help), slot),
  );
  onKeys(element, signal, keys);
  slider.oninput = () => show(slider.valueAsNumber - 1);
  show(0);
  return { element, show };
}
