// The form that turns models into jobs. Only what the user has set is sent, so profiles decide the rest.

import { get, request } from "./api.js";
import { attempt, button, card, el, errorSlot, field, fill, form, icon, select } from "./dom.js";
import { count, size } from "./format.js";
import { queueOtherPlates } from "./plates.js";
import { presetFields } from "./presets.js";

const MAIN_SETTINGS = new Map([
  ["fill_density", "Infill, %"],
  ["sparse_pattern", "Infill pattern"],
  ["layer_height", "Layer height, mm"],
  ["walls", "Walls"],
  ["scale", "Scale"],
  ["copies", "Copies"],
  ["brim_width", "Brim, mm"],
  ["supports", "Supports"],
  ["orient", "Best side down"],
]);
const PRESETS = [
  ["", "Default", "As the profile says, or else fast."],
  ["fast", "Fast", "The least print time."],
  ["weave", "Weave", "Small cells, and no direction favoured."],
  ["paper", "Paper", "The method as published."],
];

/** What is set, which outlasts a visit to another page. @type {Map<string, string>} */
const chosen = new Map();
const profileFiles = el("input", { type: "file", multiple: true });
const densityField = el("input", { type: "file", name: "density_field" });
const projectSettings = el("input", { type: "checkbox", name: "project_settings" });
const together = el("input", { type: "checkbox", name: "together" });

/** @type {<T extends HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement>(name: string, input: T) => T} */
function remembered(name, input) {
  input.name = name;
  input.value = chosen.get(name) ?? "";
  input.oninput = () => chosen.set(name, input.value);
  return input;
}

/** @param {Setting} setting */
function control({ key, type, choices, expected, doc }) {
  const options =
    type === "boolean"
      ? [
          ["true", "yes"],
          ["false", "no"],
        ]
      : choices.map((choice) => [choice]);
  const input = options.length
    ? select([["", "default"], ...options])
    : el(key.endsWith("gcode") ? "textarea" : "input", { spellcheck: false });
  input.title = `${doc.replaceAll("`", "")} (${expected})`;
  return field(MAIN_SETTINGS.get(key) ?? key, remembered(key, input));
}

/** What a setting is while its field is empty. @type {(setting: Setting, hasProfile: boolean) => string} */
function fallback({ default: usual, preset_defaults, follows }, hasProfile) {
  if (hasProfile) return "as profile";
  if (follows) return `as ${follows}`;
  return `${preset_defaults[chosen.get("preset") ?? ""] ?? usual ?? "auto"}`;
}

function presetPicker() {
  const hint = el("p", "hint");
  const options = PRESETS.map(([value = "", label, about]) => {
    const choose = () => {
      chosen.set("preset", value);
      fill(hint, about);
    };
    const checked = value === (chosen.get("preset") ?? "");
    if (checked) choose();
    return el(
      "label",
      {},
      el("input", { type: "radio", name: "preset", value, checked, onchange: choose }),
      label,
    );
  });
  return el("fieldset", "field", el("legend", {}, "Fill method"), el("div", "segments", ...options), hint);
}

/** @param {Setting[]} settings */
function otherSettings(settings) {
  const others = settings.filter(({ key }) => key !== "preset" && !MAIN_SETTINGS.has(key));
  return [...new Set(others.map(({ group }) => group))].map((name) => {
    const members = others.filter(({ group }) => group === name);
    // What is set must be in sight.
    const [controls, open] = [members.map(control), members.some(({ key }) => chosen.get(key))];
    return el("details", { open }, el("summary", {}, name), el("div", "fields", ...controls));
  });
}

const FORMATS = "STL, 3MF, OBJ or PLY, also gzipped or zipped";

/** Files may be dropped anywhere on the page. @type {(add: (files: File[]) => void, signal: AbortSignal) => Node} */
function dropZone(add, signal) {
  const input = el("input", { type: "file", id: "models", multiple: true, className: "unseen" });
  const words = [el("strong", {}, "Drop models here, or browse"), el("span", "hint", FORMATS)];
  const zone = el("label", "drop", input, icon("upload"), ...words);
  input.onchange = () => {
    add([...(input.files ?? [])]);
    input.value = "";
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    const react = (/** @type {DragEvent} */ event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") add([...(event.dataTransfer?.files ?? [])]);
    };
    addEventListener(type, react, { signal });
  }
  return zone;
}

/** @param {AbortSignal} signal */
export async function uploadCard(signal) {
  /** @type {[{ settings: Setting[] }, Awaited<ReturnType<typeof presetFields>>]} */
  const [{ settings }, presets] = await Promise.all([
    get("v1/settings", signal),
    presetFields((name) => remembered(name, el("input")), signal),
  ]);
  const sources = () => [...presets.names(), ...(profileFiles.files ?? [])].filter(Boolean);
  const list = el("ul", "files");
  /** @type {Map<HTMLElement, { file: File, quantity: HTMLInputElement, slot: Element }>} */
  const waiting = new Map();
  const sharing = el("label", "check", together, "Print them together, arranged on plates");
  sharing.hidden = true;
  const plateSlot = errorSlot();

  /** @param {HTMLElement} [gone] */
  function update(gone) {
    if (gone && waiting.delete(gone)) gone.remove();
    sharing.hidden = waiting.size < 2;
    fill(
      /** @type {Element} */ (order.lastElementChild),
      waiting.size ? `Slice ${count(waiting.size, "model")}` : "Slice",
    );
  }

  /** @param {File[]} files */
  function add(files) {
    for (const file of files) {
      const [slot, remove] = [errorSlot(), button("Remove", "cancel", () => update(row), "bare")];
      const quantity = el("input", { type: "number", min: "1", max: "1000", value: "1", required: true });
      quantity.ariaLabel = `Quantity of ${file.name}`;
      const row = el(
        "li",
        {},
        el("span", "name", file.name),
        el("span", "hint", size(file.size)),
        el("label", "quantity", "×", quantity),
        remove,
        slot,
      );
      waiting.set(row, { file, quantity, slot });
      list.append(row);
    }
    update();
  }

  /** One job. @param {{ file: File, quantity: HTMLInputElement }[]} lines */
  async function upload(lines) {
    const values = settings.map(({ key }) => [key, chosen.get(key)?.trim()]).filter(([, value]) => value);
    const body = new FormData();
    body.set("settings", JSON.stringify(Object.fromEntries(values)));
    for (const source of sources()) body.append("profile", source);
    for (const csv of densityField.files ?? []) body.set("density_field", csv);
    if (projectSettings.checked) body.set("project_settings", "true");
    const quantities = lines.map(({ quantity }) => quantity.valueAsNumber);
    body.set("quantities", JSON.stringify(quantities));
    for (const { file } of lines) body.append("model", file);
    const job = await (await request("v1/jobs", { method: "POST", body })).json();
    const isArranged =
      quantities.join() !== "1" || chosen.get("arrange") === "true" || chosen.get("orient") === "true";
    if (isArranged && !Number(chosen.get("plate"))) attempt(plateSlot, () => queueOtherPlates(job));
  }

  async function send() {
    if (!waiting.size) throw new Error("Choose a model first.");
    if (together.checked && waiting.size > 1) {
      const rows = [...waiting.keys()];
      await upload([...waiting.values()]);
      for (const row of rows) update(row);
      return;
    }
    for (const [row, line] of waiting) {
      row.ariaBusy = "true";
      if (await attempt(line.slot, () => upload([line]))) update(row);
      row.ariaBusy = null;
    }
    list.firstElementChild?.scrollIntoView({ block: "nearest" });
  }

  const main = [...MAIN_SETTINGS.keys()]
    .flatMap((name) => settings.filter(({ key }) => key === name))
    .map(control);
  const more = [
    field("Profile files or exported bundles: ours, PrusaSlicer's or OrcaSlicer's", profileFiles),
    field("Density field for graded infill: a CSV of x, y, z, density", densityField),
    ...otherSettings(settings),
  ];
  const open =
    Boolean(profileFiles.value || densityField.value) || more.some((part) => part.hasAttribute("open"));
  const order = form(
    "Slice",
    send,
    dropZone(add, signal),
    list,
    sharing,
    plateSlot,
    presets.element,
    el("label", "check", projectSettings, "Use a 3MF project's own settings"),
    el("div", "fields", ...main),
    presetPicker(),
    el("details", { className: "more", open }, el("summary", {}, "All settings"), ...more),
  );
  order.onchange = () => {
    for (const setting of settings) {
      const text = fallback(setting, sources().length > 0 || projectSettings.checked);
      order.querySelector(`[name=${setting.key}]`)?.setAttribute("placeholder", text);
    }
  };
  order.dispatchEvent(new Event("change"));
  return card("New job", order);
}
