// Shows the page that the address names, or asks for a key.

import { key } from "./api.js";
import { attempt, el, errorSlot, field, fill, form, prose } from "./dom.js";
import { jobPage } from "./job.js";
import { printersPage } from "./printers.js";
import { queuePage } from "./queue.js";
import { referencePage } from "./reference.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const signOut = /** @type {HTMLElement} */ (document.querySelector("#forget-key"));
let visit = new AbortController();

/** @type {(title: string, page: (signal: AbortSignal) => Promise<HTMLElement>) => Promise<void>} */
async function show(title, page) {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  document.title = `${title} · sfcdecomp`;
  signOut.hidden = !key.get();
  const slot = errorSlot();
  fill(main, slot);
  await attempt(slot, async () => {
    const content = await page(signal);
    if (signal.aborted) return;
    fill(main, content);
    /** @type {HTMLElement} */ (main.querySelector(".narrow input") ?? main).focus({ preventScroll: true });
  });
}

function route() {
  const [, name = "", id] = location.hash.split("/");
  const section = ["printers", "api"].includes(name) ? name : "jobs";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${section}` ? "page" : null;
  }
  if (section === "printers") return show("Printers", printersPage);
  if (section === "api") return show("API", referencePage);
  return id ? show("Job", (signal) => jobPage(encodeURIComponent(id), signal)) : show("Jobs", queuePage);
}

async function keyPage() {
  const refused = key.get() !== null;
  key.forget();
  signOut.hidden = true;
  const input = el("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*" });
  const signIn = () => {
    key.set(input.value.trim());
    return route();
  };
  return el(
    "section",
    "card narrow",
    el("h1", {}, "This service needs a key"),
    el(
      "p",
      "muted",
      ...prose("Its operator makes one with `sfcdecomp keys create`. It is kept until you close this tab."),
    ),
    refused &&
      el("p", { className: "notice bad", role: "alert" }, "That key is unknown or has been revoked."),
    form("Sign in", signIn, field("API key", input)),
  );
}

signOut.onclick = () => {
  key.forget();
  route();
};
addEventListener("unauthorised", () => main.querySelector(".narrow") ?? show("Sign in", keyPage));
addEventListener("hashchange", route);
route();
