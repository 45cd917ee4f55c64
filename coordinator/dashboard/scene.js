// Draws a print on its bed, only when something changes, and lets the eye orbit it.

import { BARS, CORNERS_A_LINE, FLAT, FRAGMENT, SPEED_COLOURS, TEXTURE_WIDTH } from "./shaders.js";
import { sketch } from "./sketch.js";
import { FEATURES } from "./toolpath.js";
import { Camera, Geometry, Mesh, Orbit, Program, Renderer, Texture, Transform, Vec3 } from "./vendor/ogl.js";

/** @typedef {import("./toolpath.js").Toolpath} Toolpath */

const GRID = 10;
const SLOW_FRAME_MS = 60;
const AT_REST_AFTER_MS = 400;
const FIELD_DEGREES = 30;
const DISTANCE = { minDistance: 3, maxDistance: 30_000 };
const UNDAMPED = { ease: 1, inertia: 0, rotateSpeed: 0.6, panSpeed: 1, zoomSpeed: 1.5 };

/** @type {(outline: Point[]) => [Point, Point][]} */
function edges(outline) {
  return outline.map((from, n) => [from, outline[n + 1] ?? outline[0] ?? from]);
}

/** The ends of the grid's lines across a convex outline. @type {(outline: Point[]) => Point[]} */
function grid(outline) {
  return /** @type {const} */ ([0, 1]).flatMap((axis) => {
    const [places, ends] = [outline.map((corner) => corner[axis]), /** @type {Point[]} */ ([])];
    for (let at = (Math.floor(Math.min(...places) / GRID) + 1) * GRID; at < Math.max(...places); at += GRID) {
      for (const [a, b] of edges(outline).filter(([a, b]) => a[axis] < at !== b[axis] < at)) {
        const share = (at - a[axis]) / (b[axis] - a[axis]);
        ends.push([a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]);
      }
    }
    return ends;
  });
}

export class Scene {
  #gl;
  #canvas;
  #path;
  #renderer;
  #camera;
  #orbit;
  #whole;
  #sketch;
  #root = new Transform();
  #look = { hidden: { value: 0 }, bySpeed: { value: false } };
  /** Each uniform, with the CSS variables that fill it. @type {[{ value: unknown }, string[]][]} */
  #colours = [];
  #frame = 0;
  #rest = 0;
  #isSlow = false;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Bed} bed
   * @param {Toolpath} path
   * @param {AbortSignal} signal
   */
  constructor(gl, bed, path, signal) {
    const canvas = /** @type {HTMLCanvasElement} */ (gl.canvas);
    this.#gl = gl;
    this.#canvas = canvas;
    this.#path = path;
    this.#renderer = new Renderer({ canvas });
    canvas.removeAttribute("style");
    this.#camera = new Camera(gl, { fov: FIELD_DEGREES });
    this.#camera.position.set(0, 1, 1);
    this.#orbit = new Orbit(this.#camera, { element: canvas, ...UNDAMPED, ...DISTANCE });
    this.#addFlat(bed.outline, gl.TRIANGLE_FAN, "bed");
    this.#addFlat(grid(bed.outline), gl.LINES, "edge");
    this.#addFlat(edges(bed.outline).flat(), gl.LINES, "muted");
    const coarse = sketch(path);
    this.#whole = this.#addBars(path);
    this.#sketch = coarse && this.#addBars(coarse);

    const redraw = () => this.#redraw();
    const resizes = new ResizeObserver(() => {
      if (canvas.clientWidth !== this.#renderer.width || canvas.clientHeight !== this.#renderer.height)
        redraw();
    });
    resizes.observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw, { signal });
    for (const type of ["wheel", "touchmove"]) canvas.addEventListener(type, redraw, { passive: true });
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onmousemove = (event) => event.buttons && redraw();
    canvas.ondblclick = () => this.fit();
    signal.addEventListener("abort", () => {
      resizes.disconnect();
      this.#orbit.remove();
      cancelAnimationFrame(this.#frame);
      clearTimeout(this.#rest);
    });
    this.fit();
  }

  /**
   * Layers count from 0, and both are shown. `hidden` holds places in `FEATURES`.
   * @type {(lowest: number, highest: number, hidden: Set<number>, bySpeed: boolean) => void}
   */
  show(lowest, highest, hidden, bySpeed) {
    for (const bars of [this.#whole, this.#sketch]) bars?.showLayers(lowest, highest);
    this.#look.hidden.value = [...hidden].reduce((bits, feature) => bits | (1 << feature), 0);
    this.#look.bySpeed.value = bySpeed;
    this.#redraw();
  }

  fit() {
    const { left, right, front, back } = this.#path.box;
    const top = this.#path.layers.at(-1)?.z ?? 0;
    const narrowness = Math.max(1, this.#canvas.clientHeight / this.#canvas.clientWidth || 1);
    const reach = (narrowness * Math.hypot(right - left, back - front, top)) / 2;
    this.#orbit.target.set((left + right) / 2, top / 2, -(front + back) / 2);
    this.#place(0.5, 1.05, reach / Math.sin((FIELD_DEGREES * Math.PI) / 360));
  }

  /** @type {(around: number, down: number, zoom?: number) => void} The angles are in radians. */
  turnBy(around, down, zoom = 1) {
    const { x, y, z } = this.#offset();
    const distance = Math.hypot(x, y, z);
    const tilt = Math.max(0.01, Math.min(Math.PI - 0.01, Math.acos(y / distance) + down));
    this.#place(Math.atan2(x, z) + around, tilt, distance / zoom);
  }

  /** @type {(right: number, up: number) => void} In shares of the distance. */
  moveBy(right, up) {
    const step = new Vec3(right, up, 0).scale(this.#offset().len()).applyQuaternion(this.#camera.quaternion);
    this.#orbit.target.add(step);
    this.#camera.position.add(step);
    this.#redraw();
  }

  #offset() {
    return this.#camera.position.clone().sub(this.#orbit.target);
  }

  /** @type {(around: number, tilt: number, distance: number) => void} */
  #place(around, tilt, distance) {
    const out = Math.sin(tilt);
    this.#camera.position.set(out * Math.sin(around), Math.cos(tilt), out * Math.cos(around));
    this.#camera.position.scale(distance).add(this.#orbit.target);
    this.#orbit.forcePosition();
    this.#redraw();
  }

  /** @param {string[]} variables */
  #coloured(...variables) {
    const uniform = { value: [] };
    this.#colours.push([uniform, variables]);
    return uniform;
  }

  /** The bed hides nothing, so the first layer can be seen from below. @type {(points: Point[], mode: number, colour: string) => void} */
  #addFlat(points, mode, colour) {
    const [gl, uniforms] = [this.#gl, { colour: this.#coloured(colour) }];
    const geometry = new Geometry(gl, { position: { size: 2, data: new Float32Array(points.flat()) } });
    const shaders = { vertex: FLAT, fragment: FRAGMENT };
    const program = new Program(gl, { ...shaders, uniforms, cullFace: false, depthTest: false });
    this.#root.addChild(new Mesh(gl, { geometry, program, mode }));
  }

  /** The lines lie in a texture, so any range of layers is one call. @param {import("./sketch.js").Lines} source */
  #addBars({ lines, count, layers }) {
    const [gl, { speeds }] = [this.#gl, this.#path];
    const size = { image: lines, width: TEXTURE_WIDTH, height: lines.length / 4 / TEXTURE_WIDTH };
    const exact = {
      type: gl.FLOAT,
      internalFormat: gl.RGBA32F,
      minFilter: gl.NEAREST,
      magFilter: gl.NEAREST,
    };
    const uniforms = {
      ...this.#look,
      lines: { value: new Texture(gl, { ...size, ...exact, generateMipmaps: false, flipY: false }) },
      speeds: { value: [speeds.least, speeds.most] },
      featureColours: this.#coloured(...FEATURES.map(([variable]) => variable)),
      speedColours: this.#coloured(...SPEED_COLOURS),
    };
    const geometry = new Geometry(gl);
    const program = new Program(gl, { vertex: BARS, fragment: FRAGMENT, uniforms, cullFace: false });
    const mesh = new Mesh(gl, { geometry, program });
    this.#root.addChild(mesh);
    const corner = (/** @type {number} */ layer) => CORNERS_A_LINE * (layers[layer]?.first ?? count);
    const showLayers = (/** @type {number} */ lowest, /** @type {number} */ highest) =>
      geometry.setDrawRange(corner(lowest), corner(highest + 1) - corner(lowest));
    return { mesh, showLayers };
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    clearTimeout(this.#rest);
    this.#frame = requestAnimationFrame(() => {
      if (!this.#sketch || !this.#isSlow) return this.#drawWhole();
      this.#draw(true);
      this.#rest = setTimeout(() => this.#drawWhole(), AT_REST_AFTER_MS);
    });
  }

  #drawWhole() {
    const [gl, began] = [this.#gl, performance.now()];
    this.#draw(false);
    if (!this.#sketch) return;
    // Reading a pixel waits until the frame is drawn.
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    this.#isSlow = performance.now() - began > SLOW_FRAME_MS;
  }

  /** @param {boolean} isSketch */
  #draw(isSketch) {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    if (!width) return;
    this.#whole.mesh.visible = !isSketch;
    if (this.#sketch) this.#sketch.mesh.visible = isSketch;
    this.#renderer.dpr = Math.min(2, devicePixelRatio);
    this.#renderer.setSize(width, height);
    // OGL fixes the size on the page, which is the style sheet's to set.
    this.#canvas.removeAttribute("style");
    const style = getComputedStyle(this.#canvas);
    const rgb = (/** @type {string} */ variable) =>
      (style.getPropertyValue(`--${variable}`).match(/\w\w/g) ?? []).map((hex) => parseInt(hex, 16) / 255);
    for (const [uniform, variables] of this.#colours) uniform.value = variables.flatMap(rgb);
    this.#orbit.update();
    const distance = this.#offset().len();
    this.#camera.perspective({ aspect: width / height, near: distance / 50, far: distance + 5000 });
    this.#renderer.render({ scene: this.#root, camera: this.#camera, sort: false, frustumCull: false });
  }
}
