// Printer, process and filament. Each field offers only what suits those before it.

import { get } from "./api.js";
import { attempt, el, errorSlot, fill } from "./dom.js";
import { picker } from "./picker.js";

const MATERIALS = ["pla", "petg", "abs", "tpu"];

/** @type {(query: Record<string, string>, signal?: AbortSignal) => Promise<Preset[]>} */
export async function findPresets(query, signal) {
  /** @type {{ presets: Preset[] }} */
  const { presets } = await get(`v1/presets?${new URLSearchParams(query)}`, signal);
  return presets;
}

/** @param {Preset | Profile} source */
export function choice(source) {
  if ("built_in" in source) return { name: source.name, note: source.built_in ? "built in" : "stored" };
  return { name: source.name, note: source.default ? "default" : (source.material ?? source.vendor) };
}

/**
 * @param {(name: string) => HTMLInputElement} newInput
 * @param {AbortSignal} signal
 */
export async function presetFields(newInput, signal) {
  /** @type {[{ profiles: Profile[] }, Preset[]]} */
  const [{ profiles }, printers] = await Promise.all([
    get("v1/profiles", signal),
    findPresets({ kind: "printer" }, signal),
  ]);
  const printer = picker("Printer", newInput("printer profile"));
  const process = picker("Process", newInput("process profile"));
  const filament = picker("Filament", newInput("material profile"));
  const [slot, notice] = [errorSlot(), el("p", { className: "notice caution", role: "status" })];
  const stored = profiles.filter(({ built_in }) => !built_in);
  const builtIn = (/** @type {boolean} */ isMaterial) =>
    profiles.filter(({ name, built_in }) => built_in && MATERIALS.includes(name) === isMaterial);
  const has = (/** @type {{ name: string }[]} */ list, /** @type {string} */ wanted) =>
    list.some(({ name }) => name === wanted);

  /** @type {(field: typeof printer, presets: Preset[], others: Profile[]) => void} */
  function offer({ input, offer, offered }, presets, others) {
    const usual = presets.filter((preset) => preset.default);
    const choices = [...usual, ...others, ...presets.filter((preset) => !preset.default)].map(choice);
    // Other text is still being typed.
    const wasPicked = has(offered(), input.value);
    offer(choices);
    input.placeholder = usual[0]?.name ?? "default";
    if (wasPicked && !has(choices, input.value)) {
      notice.append(`“${input.value}” is not offered with this choice, so the default is used. `);
      input.value = "";
      input.dispatchEvent(new Event("input"));
    }
  }

  let [asked, newest] = ["", 0];
  async function narrow() {
    const [name, turn] = [printer.input.value, ++newest];
    const isPreset = has(printers, name);
    const processes = isPreset ? await findPresets({ kind: "process", printer: name }, signal) : [];
    const chosen = has(processes, process.input.value) && { process: process.input.value };
    const filaments = isPreset
      ? await findPresets({ kind: "filament", printer: name, ...chosen }, signal)
      : [];
    if (turn !== newest) return;
    fill(notice);
    process.element.hidden = !isPreset;
    offer(process, processes, []);
    offer(filament, filaments, isPreset ? stored : [...stored, ...builtIn(true)]);
  }

  const element = el("div", "presets", printer.element, process.element, filament.element, notice, slot);
  const update = async () => {
    const before = asked;
    asked = JSON.stringify([printer.input.value, process.input.value]);
    if (asked !== before && !(await attempt(slot, narrow))) asked = "";
  };
  element.onchange = update;
  printer.offer([...stored, ...builtIn(false), ...printers].map(choice));
  printer.input.placeholder = printers.length ? "Search by maker or model" : "default";
  await update();
  return { element, names: () => [printer, process, filament].map(({ input }) => input.value.trim()) };
}
