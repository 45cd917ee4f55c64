// A text field that offers names as one types. Its text is its value, so the service judges a name off the list.

import { el, fill } from "./dom.js";
import { number } from "./format.js";

/** @typedef {{ name: string, note: string }} Choice */

const MOST_SHOWN = 100;
let made = 0;

/**
 * @param {string} label
 * @param {HTMLInputElement} input Gets a `change` event when a name is picked.
 */
export function picker(label, input) {
  /** @type {[Choice[], Choice[]]} */
  let [choices, shown] = [[], []];
  let active = -1;
  const id = `picker-${made++}`;
  const list = el("ul", { id: `${id}-list`, role: "listbox", ariaLabel: label, tabIndex: -1 });
  const more = el("p", { className: "hint", role: "status" });
  const menu = el("div", { className: "menu", hidden: true }, list, more);
  Object.assign(input, { id, role: "combobox", autocomplete: "off", spellcheck: false });
  Object.assign(input, { ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);

  /** @param {number} index */
  function mark(index) {
    active = index;
    for (const [n, option] of [...list.children].entries()) option.ariaSelected = `${n === index}`;
    input.setAttribute("aria-activedescendant", list.children[index]?.id ?? "");
    list.children[index]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {boolean} isOpen */
  function setOpen(isOpen) {
    menu.hidden = !isOpen;
    input.ariaExpanded = `${isOpen}`;
    if (!isOpen) mark(-1);
  }

  /** @param {Choice} [choice] */
  function pick(choice) {
    if (choice) input.value = choice.name;
    for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
    setOpen(false);
  }

  /** @param {string} text */
  function open(text) {
    const words = text.toLowerCase().split(/\s+/);
    const found = choices.filter(({ name, note }) =>
      words.every((word) => `${name} ${note}`.toLowerCase().includes(word)),
    );
    shown = found.slice(0, MOST_SHOWN);
    const option = (/** @type {Choice} */ choice, /** @type {number} */ n) =>
      el(
        "li",
        { id: `${id}-${n}`, role: "option", onclick: () => pick(choice) },
        el("span", {}, choice.name),
        el("span", "hint", choice.note),
      );
    fill(list, ...shown.map(option));
    const rest = found.length - shown.length;
    fill(more, rest > 0 && `${number(rest)} more: type to search`, !found.length && "Nothing matches");
    setOpen(true);
    const exact = shown.findIndex(({ name }) => name === input.value);
    mark(exact < 0 && text.trim() && found.length ? 0 : exact);
  }

  const browse = () => open(choices.some(({ name }) => name === input.value) ? "" : input.value);
  input.addEventListener("input", ({ isTrusted }) => isTrusted && open(input.value));
  input.onclick = browse;
  input.onfocus = () => input.select();
  input.onblur = () => setOpen(false);
  // The field keeps the focus while the list is clicked or scrolled.
  menu.onmousedown = (event) => event.preventDefault();
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 8, PageUp: -8 }[event.key];
    if (step && menu.hidden) browse();
    else if (step) mark(Math.max(0, Math.min(shown.length - 1, active + step)));
    else if (menu.hidden) return;
    else if (event.key === "Enter" || event.key === "Tab") pick(shown[active]);
    else if (event.key === "Escape") setOpen(false);
    else return;
    if (event.key !== "Tab") event.preventDefault();
  };
  return {
    element: el("div", "field picker", el("label", { htmlFor: id }, label), input, menu),
    input,
    offered: () => choices,
    /** @param {Choice[]} offered */
    offer(offered) {
      choices = offered;
      if (!menu.hidden) browse();
    },
  };
}
