// The API's reference, made from its own description.

import { get } from "./api.js";
import { card, el, prose } from "./dom.js";

const SECTIONS = ["jobs", "printers", "webhooks", "profiles", "operations"];

/** @param {string} name */
function openSchema(name) {
  const details = /** @type {HTMLDetailsElement} */ (document.getElementById(`schema-${name}`));
  details.open = true;
  details.querySelector("summary")?.focus();
}

/** @type {(schema?: Schema) => Child[]} */
function typeOf(schema = {}) {
  const name = schema.$ref?.split("/").pop();
  if (name) return [el("button", { className: "link", onclick: () => openSchema(name) }, name)];
  if (schema.oneOf) return schema.oneOf.flatMap((option, n) => [n > 0 && " or ", ...typeOf(option)]);
  if (schema.items) return ["list of ", ...typeOf(schema.items)];
  if (schema.enum) return [schema.enum.join(", ")];
  const format = schema.type === "string" && schema.format;
  return [format || [schema.type ?? []].flat().join(" or ")];
}

/** @type {(title: string, rows: [string, Child[], string | undefined][]) => Child} */
function table(title, rows) {
  const cells = rows.map(([name, type, text]) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, el("code", {}, name)),
      el("td", "type", ...type),
      el("td", {}, ...prose(text ?? "")),
    ),
  );
  return rows.length > 0 && el("table", {}, el("caption", {}, title), el("tbody", {}, ...cells));
}

/** @type {(title: string, schema?: Schema) => Child} */
function fields(title, { properties = {}, required = [] } = {}) {
  const entries = Object.entries(properties);
  return table(
    title,
    entries.map(([name, of]) => [
      name,
      [...typeOf(of), !required.includes(name) && ", optional"],
      of.description,
    ]),
  );
}

/** @type {(path: string, method: string, operation: Operation, schemas: Record<string, Schema>) => Node} */
function route(path, method, { summary, description, parameters = [], requestBody, responses }, schemas) {
  const bodies = Object.entries(requestBody?.content ?? {}).map(([kind, { schema }]) =>
    fields(`Body: ${kind}`, schemas[schema?.$ref?.split("/").pop() ?? ""] ?? schema),
  );
  const returned = (/** @type {Content} */ content = {}) =>
    Object.entries(content).flatMap(([kind, { schema }]) => (schema?.$ref ? typeOf(schema) : [kind]));
  return el(
    "details",
    "route",
    el(
      "summary",
      {},
      el("span", `method ${method}`, method),
      el("code", {}, path),
      el("span", "muted", summary),
    ),
    description && el("p", {}, ...prose(description)),
    table(
      "Parameters",
      parameters.map((it) => [it.name, [...typeOf(it.schema), ` in ${it.in}`], it.description]),
    ),
    ...bodies,
    table(
      "Responses",
      Object.entries(responses).map(([status, it]) => [status, returned(it.content), it.description]),
    ),
  );
}

/** @param {[string, Schema]} entry */
function schemaEntry([name, schema]) {
  return el(
    "details",
    { className: "route", id: `schema-${name}` },
    el("summary", {}, el("code", {}, name)),
    schema.description && el("p", {}, ...prose(schema.description)),
    fields("Fields", schema) || el("p", "type", ...typeOf(schema)),
  );
}

/** @param {AbortSignal} signal */
export async function referencePage(signal) {
  /** @type {ApiDescription} */
  const { info, paths, components } = await get("openapi.json", signal);
  const operations = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({
      path,
      method,
      operation,
      tag: operation.tags[0] ?? "other",
    })),
  );
  const sections = [...new Set([...SECTIONS, ...operations.map(({ tag }) => tag)])].map((name) => {
    const routes = operations.filter(({ tag }) => tag === name);
    return card(
      name,
      el("div", {}, ...routes.map((it) => route(it.path, it.method, it.operation, components.schemas))),
    );
  });
  const about = prose(
    `${info.description} Send a key as \`Authorization: Bearer KEY\` or \`X-Api-Key: KEY\`.`,
  );
  const title = el(
    "div",
    "title",
    el("h1", {}, "API"),
    el("span", "badge", info.version),
    el("p", "muted", ...about),
  );
  return el(
    "div",
    "stack reference",
    el("header", "heading", title, el("a", { href: "openapi.json" }, "openapi.json")),
    ...sections,
    card("schemas", el("div", {}, ...Object.entries(components.schemas).map(schemaEntry))),
  );
}
