import { el, fill, svg } from "./dom.js";

/**
 * One figure over the layers. Pointing at it chooses a layer, as the viewer's slider does.
 * @param {string} title
 * @param {number[]} values
 * @param {(value: number) => string} format
 * @param {(index: number) => void} choose
 */
export function plot(title, values, format, choose) {
  const greatest = values.reduce((a, b) => Math.max(a, b), 0);
  // A share is drawn against the whole, so that a trace of overlap does not look like a peak.
  const steps = values
    .map((value, index) => `V${100 - (96 * value) / Math.max(greatest, 1)}H${index + 1}`)
    .join("");
  const cursor = svg("path", { class: "cursor" });
  const label = `${title}: at most ${format(greatest)}`;
  const chart = svg(
    "svg",
    { viewBox: `0 0 ${values.length} 100`, preserveAspectRatio: "none", role: "img", "aria-label": label },
    svg("path", { class: "area", d: `M0 100${steps}V100Z` }),
    svg("path", { class: "line", d: steps.replace("V", "M0 ") }),
    cursor,
  );
  chart.onpointerdown = chart.onpointermove = ({ buttons, clientX }) => {
    const { left, width } = chart.getBoundingClientRect();
    if (buttons) choose(Math.floor((values.length * (clientX - left)) / width));
  };
  const current = el("strong");
  const axis = el(
    "div",
    "axis",
    ...["layer 1", `peak ${format(greatest)}`, `${values.length}`].map((text) => el("span", {}, text)),
  );
  return {
    element: el("figure", "plot", el("figcaption", {}, title, current), chart, axis),
    /** @param {number} index */
    mark(index) {
      cursor.setAttribute("d", `M${index + 0.5} 0V100`);
      fill(current, format(values[index] ?? 0));
    },
  };
}
