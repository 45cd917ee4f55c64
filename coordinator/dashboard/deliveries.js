// Sends a job to a printer, and shows where it has been sent.

import { get, idempotencyHeader, sendJson } from "./api.js";
import { badge, card, el, errorSlot, field, fill, form, repeat, select, sentence } from "./dom.js";

/** @param {Delivery} delivery */
function deliveryRow({ destination, channel, start, state, error }) {
  const what = channel === "webhook" ? "webhook" : start ? "upload and print" : "upload";
  const cause = error && el("p", "notice caution", ...sentence(error));
  return el("li", {}, el("span", "name", destination), el("span", "hint", what), badge(state), cause);
}

/** @type {(path: string, printers: Destination[]) => HTMLElement} */
function sendForm(path, printers) {
  const printer = select(printers.map(({ name }) => [name]));
  const start = el("input", { type: "checkbox", name: "start" });
  // It changes only after a success, so trying again after a lost reply cannot print twice.
  let once = idempotencyHeader();
  const send = async () => {
    await sendJson("POST", path, { printer: printer.value, start: start.checked }, once);
    [once, start.checked] = [idempotencyHeader(), false];
  };
  return form(
    "Send",
    send,
    field("Printer", printer),
    el("label", "check", start, "Start printing: the bed is clear"),
  );
}

/** @type {(id: string, signal: AbortSignal) => Promise<{ element: HTMLElement, close: () => void }>} */
export async function deliveryCard(id, signal) {
  /** @type {{ printers: Destination[] }} */
  const { printers } = await get("v1/printers", signal);
  const [path, list, slot] = [
    `v1/jobs/${id}/deliveries`,
    el("ul", { className: "files", ariaLive: "polite" }),
    errorSlot(),
  ];
  const offer = printers.length
    ? sendForm(path, printers)
    : el("p", "muted", el("a", { href: "#/printers" }, "Add a printer"), " to send jobs straight to it.");
  let shown = "";
  repeat(signal, slot, async () => {
    /** @type {{ deliveries: Delivery[] }} */
    const { deliveries } = await get(path, signal);
    if (shown !== JSON.stringify(deliveries)) fill(list, ...deliveries.map(deliveryRow));
    shown = JSON.stringify(deliveries);
    return true;
  });
  const close = () => offer.replaceWith(el("p", "muted", "This job has no G-code to send."));
  return { element: card("Send to a printer", offer, slot, list), close };
}
