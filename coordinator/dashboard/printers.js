// Printers and webhooks. Changing them needs an administrator's key.

import { get, request, sendJson } from "./api.js";
import { attempt, button, card, el, errorSlot, field, fill, form, select } from "./dom.js";
import { foldersCard } from "./folders.js";
import { picker } from "./picker.js";
import { choice, findPresets } from "./presets.js";

const KINDS = new Map([
  ["octoprint", "OctoPrint"],
  ["moonraker", "Moonraker"],
  ["prusalink", "PrusaLink"],
]);

/** @type {(label: string, name: string, properties?: Partial<HTMLInputElement>) => HTMLElement} */
function input(label, name, properties = {}) {
  // "off" would not keep a browser from filling in this service's own key.
  const autocomplete = properties.type === "password" ? "new-password" : "off";
  return field(label, el("input", { name, autocomplete, spellcheck: false, ...properties }));
}

/** @type {(collection: string, title: string, about: string, ...fields: HTMLElement[]) => Promise<HTMLElement>} */
async function destinations(collection, title, about, ...fields) {
  const [list, slot] = [el("ul", "files"), errorSlot()];
  const path = (/** @type {unknown} */ name) => `v1/${collection}/${encodeURIComponent(`${name}`)}`;

  /** @param {Destination} destination */
  function row({ name, kind, origin, profile }) {
    const remove = async () => {
      if (confirm(`Remove ${name}?`)) await request(path(name), { method: "DELETE" }).then(refresh);
    };
    const limits = kind && (profile ? ` · limits of ${profile}` : " · no limits checked");
    const where = el("span", "hint", kind && `${KINDS.get(kind)} · `, origin, limits);
    return el(
      "li",
      {},
      el("div", {}, el("span", "name", name), where),
      button("Remove", "remove", () => attempt(slot, remove), "bare"),
    );
  }

  async function refresh() {
    /** @type {Record<string, Destination[]>} */
    const body = await get(`v1/${collection}`);
    fill(list, ...(body[collection] ?? []).map(row));
  }

  async function save() {
    const { name, ...config } = Object.fromEntries([...new FormData(entry)].filter(([, value]) => value));
    await sendJson("PUT", path(name), config);
    entry.reset();
    await refresh();
  }

  const entry = form("Save", save, el("div", "fields", ...fields));
  const mayLook = await attempt(slot, refresh);
  return card(
    title,
    el("p", "muted", about),
    list,
    slot,
    mayLook && el("h3", {}, "Add or replace"),
    mayLook && entry,
  );
}

/** @param {HTMLElement} profile */
function printerFields(profile) {
  const kind = Object.assign(select([...KINDS]), { name: "kind" });
  const login = el(
    "fieldset",
    { className: "prusa", disabled: true },
    input("User name", "username", { placeholder: "maker" }),
    input("Password", "password", { type: "password" }),
    input("Storage", "storage", { placeholder: "usb" }),
  );
  kind.onchange = () => {
    login.disabled = kind.value !== "prusalink";
    kind.form?.addEventListener("reset", () => login.toggleAttribute("disabled", true), { once: true });
  };
  return [
    input("Name", "name", { required: true, placeholder: "bay-3" }),
    field("Host software", kind),
    input("URL", "url", { required: true, type: "url", placeholder: "http://bay-3.local" }),
    input("API key", "api_key", { type: "password" }),
    profile,
    login,
  ];
}

export async function printersPage() {
  const limits = picker(
    "Profile or preset that jobs must fit",
    el("input", { name: "profile", placeholder: "None: send any job" }),
  );
  async function offerLimits() {
    /** @type {[{ profiles: Profile[] }, Preset[]]} */
    const [{ profiles }, presets] = await Promise.all([get("v1/profiles"), findPresets({ kind: "printer" })]);
    limits.offer([...profiles.filter(({ built_in }) => !built_in), ...presets].map(choice));
  }
  await offerLimits();
  const cards = await Promise.all([
    destinations(
      "printers",
      "Printers",
      "A job is sent from its page. It prints only when you ask.",
      ...printerFields(limits.element),
    ),
    destinations(
      "webhooks",
      "Webhooks",
      "Each gets a signed call when a job is done, fails or is cancelled.",
      input("Name", "name", { required: true, placeholder: "farm" }),
      input("Signing secret", "secret", { required: true, type: "password", minLength: 16 }),
      input("URL", "url", { required: true, type: "url", placeholder: "https://farm.example/hook" }),
    ),
    foldersCard(offerLimits),
  ]);
  const title = el(
    "div",
    "title",
    el("h1", {}, "Printers and webhooks"),
    el("p", "muted", "Keys and secrets are never shown again."),
  );
  return el("div", "stack", el("header", "heading", title), el("div", "pair", ...cards));
}
