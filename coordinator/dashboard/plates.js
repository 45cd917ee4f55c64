// An order that takes several plates becomes a job for each.

import { get, hasEnded, request } from "./api.js";

/** Waits for the job's report, whatever page is shown meanwhile. @param {Job} first */
export async function queueOtherPlates(first) {
  const stay = (/** @type {Event} */ event) => event.preventDefault();
  addEventListener("beforeunload", stay);
  try {
    let job = first;
    while (!hasEnded(job)) {
      await new Promise((wake) => setTimeout(wake, 1000));
      job = await get(`v1/jobs/${first.id}`);
    }
    for (const [at, { printed }] of (job.report?.plates ?? []).entries()) {
      if (!printed) await request(`v1/jobs/${job.id}/rerun?plate=${at + 1}`, { method: "POST" });
    }
  } finally {
    removeEventListener("beforeunload", stay);
  }
}
