// The 3D view: which layers and features are shown, and in what colours.

import { get, request } from "./api.js";
import { button, el, fill, onKeys, segments } from "./dom.js";
import { number } from "./format.js";
import { Scene } from "./scene.js";
import { FEATURES, MOST_LINES, Toolpath } from "./toolpath.js";

const [ZOOM_STEP, TURN_STEP, PAN_STEP] = [1.3, Math.PI / 18, 0.04];

/** @type {(path: Toolpath, hidden: Set<number>, onChange: () => void) => HTMLElement[]} */
function featureChips(path, hidden, onChange) {
  return FEATURES.flatMap(([variable, label], feature) => {
    const onchange = () => {
      if (!hidden.delete(feature)) hidden.add(feature);
      onChange();
    };
    const box = el("input", { type: "checkbox", checked: true, onchange });
    return path.features.has(feature) ? [el("label", `chip ${variable}`, box, label)] : [];
  });
}

/** @type {(scene: Scene, path: Toolpath, canvas: HTMLCanvasElement, signal: AbortSignal) => HTMLElement} */
function controls(scene, path, canvas, signal) {
  const { layers, speeds } = path;
  const slider = (/** @type {number} */ value) =>
    el("input", { type: "range", min: "1", max: `${layers.length}`, value: `${value}` });
  const [lowest, highest, place, about] = [
    slider(1),
    slider(layers.length),
    el("strong"),
    el("span", "muted"),
  ];
  const scale = el("span", "speeds", `${speeds.least}`, el("span"), `${speeds.most} mm/s`);
  const hidden = new Set();
  let bySpeed = false;

  /** @param {HTMLInputElement} moved It pushes the other slider along. */
  function show(moved = highest) {
    if (lowest.valueAsNumber > highest.valueAsNumber) lowest.value = highest.value = moved.value;
    const [from, to] = [lowest.valueAsNumber, highest.valueAsNumber];
    fill(place, `Layers ${from} to ${to} of ${layers.length}`);
    fill(about, `up to ${number(layers[to - 1]?.z ?? 0, 2)} mm`);
    canvas.ariaLabel = `Layers ${from} to ${to} in 3D, coloured by ${bySpeed ? "speed" : "feature"}`;
    scale.hidden = !bySpeed;
    scene.show(from - 1, to - 1, hidden, bySpeed);
  }

  for (const each of [lowest, highest]) each.oninput = () => show(each);
  const colouring = segments("Colour by", ["Feature", "Speed"], (choice) => {
    bySpeed = choice === "Speed";
    show();
  });
  const raise = (/** @type {number} */ by) => () => {
    highest.valueAsNumber += by;
    show();
  };
  const [zoomIn, zoomOut] = [() => scene.turnBy(0, 0, ZOOM_STEP), () => scene.turnBy(0, 0, 1 / ZOOM_STEP)];
  const zoom = el(
    "div",
    "zoom",
    button("Zoom in", "plus", zoomIn, "bare"),
    button("Zoom out", "minus", zoomOut, "bare"),
    button("Fit", "fit", () => scene.fit(), "bare"),
  );
  const help = el("span", "hint keys", "← → ↑ ↓ orbit · Page Up, Down layer · + − zoom · W A S D move");
  const range = el("div", "range", el("label", {}, "From", lowest), el("label", {}, "To", highest));
  const stage = el("div", "stage", canvas, el("div", "colouring", colouring, scale), zoom);
  const chips = featureChips(path, hidden, show);
  const limit = `This view holds ${number(MOST_LINES)} lines, so it ends in layer ${layers.length}.`;
  const element = el(
    "div",
    {},
    el("div", { className: "chips", role: "group", ariaLabel: "Features to show" }, ...chips),
    stage,
    el(
      "div",
      "scrub",
      range,
      el("div", "readout", place, about, help),
      path.isCutShort && el("p", "notice caution", `${limit} The flat view has every layer.`),
    ),
  );
  onKeys(canvas, signal, {
    ArrowLeft: () => scene.turnBy(TURN_STEP, 0),
    ArrowRight: () => scene.turnBy(-TURN_STEP, 0),
    ArrowUp: () => scene.turnBy(0, TURN_STEP),
    ArrowDown: () => scene.turnBy(0, -TURN_STEP),
    PageUp: raise(1),
    PageDown: raise(-1),
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    0: () => scene.fit(),
    w: () => scene.moveBy(0, PAN_STEP),
    a: () => scene.moveBy(-PAN_STEP, 0),
    s: () => scene.moveBy(0, -PAN_STEP),
    d: () => scene.moveBy(PAN_STEP, 0),
  });
  show();
  return element;
}

/** @type {(id: string, holder: HTMLElement, signal: AbortSignal) => Promise<void>} */
export async function showPlate(id, holder, signal) {
  const canvas = el("canvas", { tabIndex: 0, role: "img" });
  const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
  if (!gl) throw new Error("The 3D view needs WebGL 2, which this browser lacks or has turned off.");
  // A page may have only a few contexts.
  signal.addEventListener("abort", () => gl.getExtension("WEBGL_lose_context")?.loseContext());
  const lost = "The browser has stopped the 3D view. Reload the page to see it again.";
  canvas.addEventListener("webglcontextlost", () => fill(holder, el("p", "notice bad", lost)), { signal });

  const bar = el("progress", { ariaLabel: "Reading the G-code" });
  fill(holder, el("div", "card working", bar, el("p", "muted", "Reading the G-code")));
  /** @type {Bed} */
  const bed = await get(`v1/jobs/${id}/bed`, signal);
  const [{ body, headers }, path] = [await request(`v1/jobs/${id}/gcode`, { signal }), new Toolpath(bed)];
  bar.max = Number(headers.get("Content-Length")) || 1;
  await path.read(body ?? new ReadableStream(), (bytes) => {
    bar.value = bytes;
  });
  signal.throwIfAborted();
  const scene = new Scene(gl, bed, path, signal);
  fill(holder, controls(scene, path, canvas, signal));
  scene.fit();
}
