// Other slicers' profile folders. Changing them needs an administrator's key.

import { get, request } from "./api.js";
import { attempt, button, card, el, errorSlot, field, fill, form } from "./dom.js";
import { count } from "./format.js";

const ABOUT =
  "Zip the profile folder of OrcaSlicer, Bambu Studio or PrusaSlicer. " +
  "Every key can then pick its presets, with their custom G-code.";

/** @param {() => Promise<unknown>} onChange */
export async function foldersCard(onChange) {
  const [list, slot] = [el("ul", "files"), errorSlot()];
  const archive = el("input", { type: "file", id: "folder", accept: ".zip", required: true });

  /** @type {(name: string, options: RequestInit) => Promise<void>} */
  async function change(name, options) {
    await request(`v1/profile-folders/${encodeURIComponent(name)}`, options);
    await Promise.all([refresh(), onChange()]);
  }

  /** @param {ProfileFolder} folder */
  function row({ name, presets, left_out }) {
    const remove = async () => confirm(`Remove ${name}?`) && change(name, { method: "DELETE" });
    return el(
      "li",
      {},
      el("div", {}, el("span", "name", name), el("span", "hint", count(presets, "preset"))),
      button("Remove", "remove", () => attempt(slot, remove), "bare"),
      left_out.length > 0 && el("p", "notice caution", `Left out: ${left_out.join("; ")}`),
    );
  }

  async function refresh() {
    /** @type {{ folders: ProfileFolder[] }} */
    const { folders } = await get("v1/profile-folders");
    fill(list, ...folders.map(row));
  }

  async function save() {
    for (const file of archive.files ?? []) {
      const body = new FormData();
      body.set("file", file);
      const name = file.name.replace(/\.zip$/i, "").replace(/[^\w.-]+/g, "-");
      await change(name.slice(0, 64), { method: "PUT", body });
    }
    entry.reset();
  }

  const entry = form("Upload", save, field("Zip archive; one of the same name is replaced", archive));
  await attempt(slot, refresh);
  return card("Profile folders", el("p", "muted", ABOUT), list, slot, entry);
}
