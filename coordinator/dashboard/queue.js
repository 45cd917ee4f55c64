// The first page: the form beside the list of jobs.

import { actions } from "./actions.js";
import { get, hasEnded, request } from "./api.js";
import { badge, el, errorSlot, fill, icon, repeat, sentence } from "./dom.js";
import { count, duration, length, moment, percent } from "./format.js";
import { uploadCard } from "./upload.js";

const PAGE = 25;
const THUMBNAIL_PIXELS = 96;

/** An `img` could not send a key. A job with no picture keeps its icon. @type {(id: string, holder: Element) => Promise<void>} */
async function showThumbnail(id, holder) {
  const response = await request(`v1/jobs/${id}/thumbnail`);
  const picture = await createImageBitmap(await response.blob());
  const scale = THUMBNAIL_PIXELS / Math.max(picture.width, picture.height);
  const canvas = el("canvas", { width: scale * picture.width, height: scale * picture.height });
  const context = canvas.getContext("2d");
  if (context) context.imageSmoothingQuality = "high";
  context?.drawImage(picture, 0, 0, canvas.width, canvas.height);
  fill(holder, canvas);
}

/** A row changes in place, so that a focused link or button stays focused. @param {Job} first */
function jobRow(first) {
  const [state, about, buttons, slot] = [el("div"), el("div", "about"), el("div", "actions"), errorSlot()];
  const bar = el("progress", { max: 1, ariaLabel: `Progress of ${first.name}` });
  const link = el("a", { className: "name", href: `#/jobs/${first.id}` }, first.name);
  const time = el("time", { dateTime: first.created_at }, moment(first.created_at));
  const thumbnail = el("div", { className: "thumbnail", ariaHidden: "true" }, icon("curve"));
  const element = el("li", "job", thumbnail, el("div", "what", link, about), state, time, buttons, slot);
  /** @type {Job | undefined} */
  let last;

  /** @param {Job} job */
  function update(job) {
    if (last && hasEnded(last)) return;
    const { report, error, progress } = job;
    if (!last || hasEnded(job)) fill(buttons, ...actions(job, slot, { compact: true }));
    fill(state, badge(job.state));
    bar.value = progress;
    if (report) {
      showThumbnail(job.id, thumbnail).catch(() => {});
      fill(
        about,
        [duration(report.print_seconds), length(report.filament_mm), count(report.layers, "layer")].join(
          " · ",
        ),
      );
      if (report.warnings.length)
        about.append(el("span", "caution", count(report.warnings.length, "warning")));
    } else if (error) fill(about, el("span", "cause", ...sentence(error)));
    else if (hasEnded(job)) fill(about, `Stopped at ${percent(progress)}`);
    else fill(about, bar, percent(progress));
    last = job;
  }
  return { element, update };
}

/** @param {AbortSignal} signal */
function queueCard(signal) {
  const [list, slot, workers] = [el("ul", "jobs"), errorSlot(), el("span", "workers")];
  const words = [
    el("strong", {}, "No jobs here"),
    el("span", "muted", "Drop a model on this page to slice it."),
  ];
  const empty = el("div", { className: "empty", hidden: true }, icon("curve"), ...words);
  /** @type {Map<string, ReturnType<typeof jobRow>>} */
  const rows = new Map();
  /** The `before` of each page down to this one. @type {string[]} */
  const trail = [];
  /** @type {string | null} */
  let next = null;
  const newer = el("button", { hidden: true, onclick: () => trail.pop() }, "Newer");
  const older = el(
    "button",
    { hidden: true, onclick: () => next && next !== trail.at(-1) && trail.push(next) },
    "Older",
  );

  repeat(signal, slot, async () => {
    const before = trail.length ? `&before=${trail.at(-1)}` : "";
    /** @type {{ jobs: Job[], next: string | null }} */
    const page = await get(`v1/jobs?limit=${PAGE}${before}`, signal);
    for (const [id, row] of rows)
      if (!page.jobs.some((job) => job.id === id) && rows.delete(id)) row.element.remove();
    page.jobs.forEach((job, place) => {
      const row = rows.get(job.id) ?? jobRow(job);
      if (!rows.has(job.id)) list.insertBefore(row.element, list.children[place] ?? null);
      rows.set(job.id, row);
      row.update(job);
    });
    [next, empty.hidden, newer.hidden, older.hidden] = [page.next, rows.size > 0, !trail.length, !page.next];

    /** @type {{ workers: number, waiting_batches: number }} */
    const status = await get("v1/workers", signal);
    const backlog = status.waiting_batches
      ? ` · ${count(status.waiting_batches, "batch", "batches")} waiting`
      : "";
    workers.classList.toggle("none", !status.workers);
    fill(workers, status.workers ? count(status.workers, "worker") + backlog : "No worker is connected");
    return true;
  });
  return el(
    "section",
    "card",
    el("header", {}, el("h2", {}, "Queue"), workers),
    slot,
    list,
    empty,
    el("div", "pager", newer, older),
  );
}

/** @param {AbortSignal} signal */
export async function queuePage(signal) {
  return el("div", "home", el("h1", "unseen", "Jobs"), await uploadCard(signal), queueCard(signal));
}
