// Builds elements. Strings only ever become text, so no file name or message can be markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties A string is the class.
 * @param {Child[]} children
 */
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  fill(element, ...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  fill(element, ...children);
  return element;
}

/** @type {(parent: Element, ...children: Child[]) => void} */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

const ICONS = {
  upload: "M12 16V4m-5 5 5-5 5 5M4 15v5h16v-5",
  download: "M12 4v12m-5-5 5 5 5-5M4 15v5h16v-5",
  again: "M4 4v5h5M4.5 9A8 8 0 1 1 4 13",
  cancel: "M6 6l12 12M18 6 6 18",
  remove: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  send: "M4 12h15m-6-6 6 6-6 6",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  fit: "M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5",
  curve: "M3 21h6v-6H3V3h6v6h6V3h6v12h-6v6h6",
};

/** @typedef {keyof typeof ICONS} Icon */

/** @param {Icon} name */
export function icon(name) {
  return svg(
    "svg",
    { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: ICONS[name] }),
  );
}

/**
 * With the class `bare`, the label is a tooltip.
 * @type {(label: string, symbol: Icon, onclick: () => void, className?: string) => HTMLButtonElement}
 */
export function button(label, symbol, onclick, className = "") {
  const properties = { type: /** @type {const} */ ("button"), className, title: label, onclick };
  return el("button", properties, icon(symbol), el("span", {}, label));
}

/** @type {(label: string, control: HTMLElement) => HTMLElement} */
export function field(label, control) {
  return el("label", "field", el("span", {}, label), control);
}

/** @type {(options: string[][]) => HTMLSelectElement} Each option is a value and perhaps a label. */
export function select(options) {
  return el("select", {}, ...options.map(([value, label]) => el("option", { value }, label ?? value)));
}

/** @type {(name: string, choices: string[], onChoose: (choice: string) => void) => HTMLElement} The first is chosen. */
export function segments(name, choices, onChoose) {
  const radios = choices.map((choice, n) =>
    el(
      "label",
      {},
      el("input", { type: "radio", name, checked: !n, onchange: () => onChoose(choice) }),
      choice,
    ),
  );
  return el("div", { className: "segments", role: "radiogroup", ariaLabel: name }, ...radios);
}

/**
 * The keys work while `element` can be seen, and the focus is in it or on the page as a whole.
 * @type {(element: HTMLElement, signal: AbortSignal, keys: Record<string, () => void>) => void}
 */
export function onKeys(element, signal, keys) {
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const focus = /** @type {Element} */ (event.target);
    const step =
      element.offsetParent && (element.contains(focus) || focus.matches("main")) && keys[event.key];
    if (!step || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    step();
  };
  addEventListener("keydown", onKey, { signal });
}

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export function card(title, ...children) {
  return el("section", "card", el("h2", {}, title), ...children);
}

/** @param {string} state */
export function badge(state) {
  return el("span", `badge ${state}`, state);
}

/** @param {string} text Parts between backticks become code. */
export function prose(text) {
  return text.split("`").map((part, n) => (n % 2 ? el("code", {}, part) : part));
}

/** @param {string} text Begins with a capital afterwards. */
export function sentence(text) {
  return prose(text.replace(/^[a-z]+(?= )/, (word) => word.charAt(0).toUpperCase() + word.slice(1)));
}

/** A place for an error, which takes no room while it is empty. */
export function errorSlot() {
  return el("p", { className: "notice bad", role: "alert" });
}

/**
 * Runs `step`, and shows in `slot` why it failed.
 * @type {(slot: Element, step: () => Promise<unknown>) => Promise<boolean>}
 */
export async function attempt(slot, step) {
  try {
    await step();
    fill(slot);
    return true;
  } catch (error) {
    const { name, message } = /** @type {Error} */ (error);
    const text = el("span", {}, ...sentence(message));
    // Writing the same alert again would have it read out again.
    if (name !== "AbortError" && slot.textContent !== text.textContent) fill(slot, text);
    return false;
  }
}

/**
 * A form that cannot be sent twice at once, and shows its own errors.
 * @type {(label: string, send: () => Promise<unknown>, ...fields: Child[]) => HTMLFormElement}
 */
export function form(label, send, ...fields) {
  const [submit, slot] = [el("button", "primary", label), errorSlot()];
  const element = el("form", "stack", ...fields, slot, submit);
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (submit.ariaBusy) return;
    submit.ariaBusy = "true";
    await attempt(slot, send);
    submit.ariaBusy = null;
  };
  return element;
}

/**
 * Runs `step` each second, until the page is left or `step` returns false.
 * @type {(signal: AbortSignal, slot: Element, step: () => Promise<boolean>) => Promise<void>}
 */
export async function repeat(signal, slot, step) {
  let again = true;
  while (again && !signal.aborted) {
    await attempt(slot, async () => {
      again = await step();
    });
    do await new Promise((wake) => setTimeout(wake, 1000));
    while (document.hidden);
  }
}
