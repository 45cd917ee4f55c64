// What can be done with a job, for its row and for its page.

import { get, hasEnded, request } from "./api.js";
import { attempt, button, el } from "./dom.js";

/** @param {string} disposition */
function fileName(disposition) {
  const encoded = /filename\*=UTF-8''(.+)/.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : /filename="(.+?)"/.exec(disposition)?.[1];
}

/**
 * @param {Job} job
 * @param {string} format
 */
async function download(job, format) {
  const response = await request(`v1/jobs/${job.id}/gcode?format=${format}`);
  const name = fileName(response.headers.get("Content-Disposition") ?? "");
  const href = URL.createObjectURL(await response.blob());
  el("a", { href, download: name ?? `model.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * @param {Job} job
 * @param {Element} slot For errors.
 * @param {{ compact: boolean, onRerun?: (job: Job) => void, onDelete?: () => void }} options
 */
export function actions(job, slot, { compact, onRerun, onDelete }) {
  const path = `v1/jobs/${job.id}`;
  /** @type {(label: string, symbol: import("./dom.js").Icon, step: () => Promise<unknown>, look?: string) => Element} */
  const action = (label, symbol, step, look) =>
    button(label, symbol, () => attempt(slot, step), compact ? "bare" : look);
  const rerun = async () => {
    const response = await request(`${path}/rerun`, { method: "POST" });
    onRerun?.(await response.json());
  };
  const remove = async () => {
    if (!confirm(`Delete ${job.name} and its G-code?`)) return;
    await request(path, { method: "DELETE" });
    onDelete?.();
  };
  if (!hasEnded(job))
    return [action("Cancel", "cancel", () => request(`${path}/cancel`, { method: "POST" }))];
  const plain = action("Download G-code", "download", () => download(job, "gcode"), "primary");
  const offerPacked = async () => {
    /** @type {{ formats: string[] }} */
    const { formats } = await get(`${path}/formats`);
    for (const format of formats.filter((name) => name !== "gcode")) {
      plain.after(action(`Download .${format}`, "download", () => download(job, format)));
    }
  };
  if (job.state === "done" && !compact) attempt(slot, offerPacked);
  return [
    job.state === "done" && plain,
    action("Run again", "again", rerun),
    action("Delete", "remove", remove),
  ];
}
