// A coarse stand-in for a large print, which a slow machine draws while the view is moving.

import { NUMBERS_A_LINE } from "./toolpath.js";

/** @typedef {{ lines: Float32Array, count: number, layers: { first: number }[] }} Lines */

const LINES_FOR_EACH_LAYER_MERGED = 25_000;
const MOST_LAYERS_MERGED = 10;
const SHORTEST_MM = 2;

/** Every few layers become one thick one, and runs of short lines one line. @type {(path: Lines) => Lines | null} */
export function sketch(path) {
  const merged = Math.min(MOST_LAYERS_MERGED, Math.floor(path.count / LINES_FOR_EACH_LAYER_MERGED));
  if (merged < 2) return null;
  /** @type {number[]} */
  const numbers = [];
  const layers = path.layers.map(({ first }, layer) => {
    const begun = { first: numbers.length / NUMBERS_A_LINE };
    if ((path.layers.length - 1 - layer) % merged) return begun;
    /** @type {Point | null} */
    let from = null;
    for (let n = first; n < (path.layers[layer + 1]?.first ?? path.count); n++) {
      const at = (/** @type {number} */ offset) => path.lines[n * NUMBERS_A_LINE + offset] ?? 0;
      from ??= [at(0), at(1)];
      const goesOn = at(2) === at(NUMBERS_A_LINE) && at(3) === at(NUMBERS_A_LINE + 1);
      if (Math.hypot(at(2) - from[0], at(3) - from[1]) >= SHORTEST_MM) {
        const height = at(5) * Math.min(merged, layer + 1);
        numbers.push(...from, at(2), at(3), at(4), 1.3 * height, Math.max(at(6), height / 2), at(7));
        from = null;
      } else if (!goesOn) from = null;
    }
    return begun;
  });
  // A texture has whole rows.
  const lines = new Float32Array(2 ** Math.ceil(Math.log2(Math.max(numbers.length, 1 << 14))));
  lines.set(numbers);
  return { lines, count: numbers.length / NUMBERS_A_LINE, layers };
}
