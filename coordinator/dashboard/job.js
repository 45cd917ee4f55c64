// One job: its progress while it runs, and then its layers and figures.

import { actions } from "./actions.js";
import { follow, hasEnded } from "./api.js";
import { deliveryCard } from "./deliveries.js";
import { attempt, badge, card, el, errorSlot, fill, repeat, segments, sentence } from "./dom.js";
import { count, duration, length, moment, number, percent, size } from "./format.js";
import { plot } from "./plot.js";
import { viewer } from "./viewer.js";

/** @type {Partial<Record<JobState, string>>} */
const STAGES = {
  queued: "Waiting for its turn",
  planning: "Cutting layers into cells",
  solving: "Finding a route through each cell",
  assembling: "Writing the G-code",
};

const BOUND_COVERS =
  "The bound covers the fill's routes inside the chosen cells, on the grid. " +
  "It leaves out the choice of cells, stitching, walls, travel and print time.";

/** A report that an earlier release stored has neither. @param {SliceReport} report */
function material({ filament_g, filament_cost, fill_density, sparse_pattern }) {
  if (filament_g === null || fill_density === null) return [];
  const cost = filament_cost ? `costs ${number(filament_cost, 2)}` : "no price is set";
  return [
    ["Weight", `${number(filament_g, 1)} g`, cost],
    ["Infill", `${+fill_density.toFixed(1)}%`, fill_density < 100 ? `${sparse_pattern}` : "solid"],
  ];
}

/** @param {string[]} keys */
function ignored(keys) {
  const summary = el("summary", {}, `${count(keys.length, "setting")} of the profiles not read`);
  const list = el("p", "hint", el("code", {}, keys.join(", ")));
  return keys.length > 0 && el("div", "card", el("details", "ignored", summary, list));
}

/** @param {SliceReport} report */
function figures(report) {
  const gap = report.cost > 0 ? Math.max(0, 1 - report.bound / report.cost) : 0;
  const proven = `${number(report.proven_optimal)}/${count(report.distinct_cells, "cell")} proven`;
  const overlap = report.printed_overlap_ratio;
  const rows = [
    ["Print time", duration(report.print_seconds), count(report.layers, "layer")],
    ["Filament", length(report.filament_mm), `${length(report.travel_mm)} of travel`],
    ...material(report),
    ["Strokes", number(report.strokes), `on ${count(report.islands, "island")}`],
    overlap === null
      ? ["Overlap", "–", "not measured: run the job again"]
      : ["Overlap", percent(overlap), "of the printed length runs along a line below"],
  ];
  const figure = (/** @type {string[]} */ [name, value, note], look = "") =>
    el("div", look, el("dt", {}, name), el("dd", "value", value), el("dd", "hint", note));
  const bound = figure(["Gap to the bound", percent(gap, 1), `${proven}. ${BOUND_COVERS}`], "wide");
  return el("dl", "card figures", ...rows.map((row) => figure(row)), bound);
}

/** The 3D view and its library are fetched when first asked for. @type {(id: string, flat: HTMLElement, signal: AbortSignal) => Node} */
function views(id, flat, signal) {
  const [holder, slot] = [el("div"), errorSlot()];
  const solid = el(
    "section",
    { className: "solid", ariaLabel: "The plate in 3D", hidden: true },
    holder,
    slot,
  );
  let isOpen = false;
  const choose = async (/** @type {string} */ view) => {
    [flat.hidden, solid.hidden] = [view === "3D", view !== "3D"];
    if (isOpen || solid.hidden) return;
    isOpen = true;
    isOpen = await attempt(slot, async () => (await import("./viewer3d.js")).showPlate(id, holder, signal));
    if (!isOpen) fill(holder);
  };
  return el("div", "card viewer", segments("View", ["Flat", "3D"], choose), flat, solid);
}

/** @type {(id: string, report: SliceReport, signal: AbortSignal) => { layers: Node, side: Child[] }} */
function result(id, report, signal) {
  const { per_layer, warnings } = report;
  const choose = (/** @type {number} */ index) => layers.show(index);
  const plots = [
    plot(
      "Turns by layer",
      per_layer.map((layer) => layer.turns),
      number,
      choose,
    ),
  ];
  if (report.printed_overlap_ratio !== null) {
    const overlaps = per_layer.map((layer) => layer.printed_overlap_ratio ?? 0);
    plots.push(plot("Overlap with the layer below", overlaps, percent, choose));
  }
  const mark = (/** @type {number} */ index) => {
    for (const each of plots) each.mark(index);
  };
  const layers = viewer(id, per_layer, mark, signal);
  const side = [
    figures(report),
    warnings.length > 0 &&
      card("Warnings", ...warnings.map((text) => el("p", "notice caution", ...sentence(text)))),
    ignored(report.ignored_settings ?? []),
    el("section", "card", ...plots.map(({ element }) => element)),
  ];
  return { layers: views(id, layers.element, signal), side };
}

/** @param {Job} job */
function status(job) {
  if (job.error) {
    return card(
      "This model could not be sliced",
      el("p", { className: "notice bad", role: "alert" }, ...sentence(job.error)),
    );
  }
  if (hasEnded(job))
    return card("Cancelled", el("p", "muted", `The job was stopped at ${percent(job.progress)}.`));
  const bar = el("progress", { max: 1, value: job.progress, ariaLabel: "Progress" });
  return el(
    "section",
    "card working",
    el("strong", {}, percent(job.progress)),
    bar,
    el("p", "muted", STAGES[job.state]),
  );
}

/** @param {Job} job */
function history({ created_at, finished_at, gcode_bytes }) {
  const added = `Added ${moment(created_at)}`;
  if (!finished_at || !gcode_bytes) return added;
  const seconds = (Date.parse(finished_at) - Date.parse(created_at)) / 1000;
  return `${added} · ready in ${duration(seconds)} · ${size(gcode_bytes)} of G-code`;
}

/** @type {(id: string, signal: AbortSignal) => Promise<HTMLElement>} */
export async function jobPage(id, signal) {
  const [title, buttons, stage, side] = [
    el("div", "title"),
    el("div", "actions"),
    el("div"),
    el("div", "stack"),
  ];
  const [streamSlot, actionSlot] = [errorSlot(), errorSlot()];
  const onRerun = (/** @type {Job} */ job) => location.assign(`#/jobs/${job.id}`);
  const onDelete = () => location.assign("#/jobs");
  const deliveries = await deliveryCard(id, signal);

  /** @param {Job} job */
  function show(job) {
    document.title = `${job.name} · sfcdecomp`;
    fill(title, el("h1", "name", job.name), badge(job.state), el("p", "muted", history(job)));
    if (!buttons.hasChildNodes() || hasEnded(job)) {
      fill(buttons, ...actions(job, actionSlot, { compact: false, onRerun, onDelete }));
    }
    const done = job.report && result(id, job.report, signal);
    fill(stage, done?.layers ?? status(job));
    if (!side.hasChildNodes()) side.append(deliveries.element);
    if (done) side.prepend(...done.side.filter((part) => part instanceof Node));
    else if (hasEnded(job)) deliveries.close();
  }

  repeat(signal, streamSlot, async () => {
    for await (const job of follow(id, signal)) {
      fill(streamSlot);
      show(job);
      if (hasEnded(job)) return false;
    }
    return true;
  });
  return el(
    "div",
    "stack",
    el("header", "heading", title, buttons),
    streamSlot,
    actionSlot,
    el("div", "job-page", stage, side),
  );
}
