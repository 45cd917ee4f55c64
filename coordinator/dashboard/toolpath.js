// Reads the printed lines out of the service's own G-code. Lengths are in millimetres.

/** As many as fit the smallest texture that WebGL 2 promises. */
export const MOST_LINES = 2 ** 21;
/** From x and y, to x and y; top, height, width, and the speed in mm/s times 8 plus the feature. */
export const NUMBERS_A_LINE = 8;
/** A CSS variable, a label, and the G-code's names for it. @type {[string, string, string[]][]} */
export const FEATURES = [
  ["wall", "Outer wall", ["External perimeter"]],
  ["inner", "Inner walls", ["Perimeter", "Gap fill"]],
  ["fill", "Solid fill", ["Solid infill", "Top solid infill"]],
  ["sparse", "Sparse infill", ["Internal infill"]],
  ["hanging", "Bridges and overhangs", ["Bridge infill", "Overhang perimeter"]],
  ["support", "Supports", ["Support material", "Support material interface"]],
  ["skirt", "Skirt and brim", ["Skirt/Brim"]],
];
const LONGEST_TASK_MS = 12;
const PIECE_BYTES = 1 << 16;

export class Toolpath {
  lines = new Float32Array(NUMBERS_A_LINE << 14);
  count = 0;
  /** Each layer's top, and its first line. @type {{ z: number, first: number }[]} */
  layers = [];
  /** The places in `FEATURES` of those that occur. @type {Set<number>} */
  features = new Set();
  speeds = { least: Infinity, most: 0 };
  box = { left: Infinity, right: -Infinity, front: Infinity, back: -Infinity };
  isCutShort = false;
  #bed;
  #at = { x: 0, y: 0, z: 0, height: 0, speed: 0, feature: -1 };

  /** @param {Bed} bed */
  constructor(bed) {
    this.#bed = bed;
  }

  /**
   * Lets the page draw and answer between pieces.
   * @type {(body: ReadableStream<Uint8Array>, onProgress: (bytes: number) => void) => Promise<void>}
   */
  async read(body, onProgress) {
    const [reader, decoder] = [body.getReader(), new TextDecoder()];
    let [rest, bytes, rested] = ["", 0, performance.now()];
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      for (let start = 0; start < chunk.value.length; start += PIECE_BYTES) {
        const piece = chunk.value.subarray(start, start + PIECE_BYTES);
        const commands = (rest + decoder.decode(piece, { stream: true })).split("\n");
        [rest, bytes] = [commands.pop() ?? "", bytes + piece.length];
        for (const command of commands) if (!this.isCutShort) this.#obey(command);
        if (this.isCutShort) return reader.cancel();
        if (performance.now() - rested < LONGEST_TASK_MS) continue;
        onProgress(bytes);
        await new Promise((wake) => setTimeout(wake));
        rested = performance.now();
      }
    }
  }

  /** @param {string} command */
  #obey(command) {
    const at = this.#at;
    if (command.startsWith("G1 ")) this.#move(command);
    else if (command.startsWith(";TYPE:")) {
      at.feature = FEATURES.findIndex(([, , names]) => names.includes(command.slice(";TYPE:".length)));
    } else if (command.startsWith(";HEIGHT:")) at.height = Number(command.slice(";HEIGHT:".length));
    else if (command.startsWith(";Z:")) {
      // The layer's custom G-code comes before its first feature, and is not drawn.
      [at.z, at.feature] = [Number(command.slice(";Z:".length)) - this.#bed.z_offset, -1];
      this.layers.push({ z: at.z, first: this.count });
    }
  }

  /** @param {string} command */
  #move(command) {
    const at = this.#at;
    const { x, y } = at;
    let fed = 0;
    for (const word of command.split(" ")) {
      const [letter, value] = [word[0], Number(word.slice(1))];
      if (letter === ";") break;
      if (Number.isNaN(value)) continue;
      if (letter === "X") at.x = value;
      else if (letter === "Y") at.y = value;
      else if (letter === "E") fed = value;
      else if (letter === "F") at.speed = value / 60;
    }
    const length = Math.hypot(at.x - x, at.y - y);
    if (fed <= 0 || length === 0 || at.feature < 0) return;
    this.isCutShort = this.count === MOST_LINES;
    if (this.isCutShort) return;
    if (this.count * NUMBERS_A_LINE === this.lines.length) {
      const larger = new Float32Array(2 * this.lines.length);
      larger.set(this.lines);
      this.lines = larger;
    }
    const width = (fed * this.#bed.filament_area) / length / at.height;
    const kind = 8 * Math.round(at.speed) + at.feature;
    this.lines.set([x, y, at.x, at.y, at.z, at.height, width, kind], NUMBERS_A_LINE * this.count++);
    this.features.add(at.feature);
    const { speeds, box } = this;
    speeds.least = Math.min(speeds.least, Math.round(at.speed));
    speeds.most = Math.max(speeds.most, Math.round(at.speed));
    box.left = Math.min(box.left, x, at.x);
    box.right = Math.max(box.right, x, at.x);
    box.front = Math.min(box.front, y, at.y);
    box.back = Math.max(box.back, y, at.y);
  }
}
