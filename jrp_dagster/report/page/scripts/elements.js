// Building blocks. Text only ever enters the page as a text node or an attribute's value, never as markup.

import { LEAST_MONEY, level, misses, MISSING, signed } from "./format.js";

export function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) node.append(child);
  }
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** An element whose content is drawn again by `refresh`. */
export function live(tag, attributes, content) {
  const node = html(tag, { ...attributes, "data-live": "" }, content());
  const redraw = () => {
    node.replaceChildren();
    fill(node, {}, [content()]);
  };
  return Object.assign(node, { redraw });
}

export const refresh = (part) => part.querySelectorAll("[data-live]").forEach((node) => node.redraw());

export const note = (...children) => html("p", { class: "note" }, children);

export const notice = (tone, title, ...text) =>
  html("p", { class: `notice ${tone}` }, html("strong", {}, title), " ", text);

export const section = (id, title, ...children) => html("section", { id }, html("h2", {}, title), children);

export const panel = (id, title, ...children) => html("div", { id, class: "panel" }, html("h3", {}, title), children);

export const panels = (...children) => html("div", { class: "panels" }, children);

export const heading = (...children) => html("h1", { tabindex: -1 }, children);

export const folded = (summary, ...children) => html("details", {}, html("summary", {}, summary), children);

export const tiles = (...children) => html("div", { class: "tiles" }, children);

export const tile = (id, label, figure, ...remark) =>
  html("div", { id, class: "tile" }, html("span", {}, label), html("strong", {}, figure), note(remark));

/** Label and value pairs; a pair whose value is missing is left out. */
export function facts(pairs) {
  const given = pairs.filter(([, value]) => value != null && value !== MISSING);
  const items = given.map(([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value)));
  return html("dl", { class: "facts" }, items);
}

export const link = (place, ...children) => html("a", { href: `#${new URLSearchParams(place)}` }, children);

export const supplierLink = (row) => link({ supplier: row.supplier_id }, row.supplier_id);

export const productLink = (row) => [
  link({ supplier: row.supplier_id, product: row.product_id }, row.product_id),
  " ",
  row.description ? html("span", { class: "description" }, row.description) : null,
];

export const locationLink = (name) => link({ location: name }, name);

/** A link to a product's view at the row's location. */
export const cellLink = (row, text = row.location) =>
  link({ supplier: row.supplier_id, product: row.product_id, location: row.location }, text);

/** A button that scrolls within a view. The address is kept for the view itself. */
export function jump(id, text) {
  const click = () => {
    const target = document.getElementById(id);
    target.tabIndex = -1;
    target.focus({ preventScroll: true });
    target.scrollIntoView();
  };
  return html("button", { class: "plain", click }, text);
}

export function service(value, target) {
  if (!misses(value, target)) return level(value, target);
  return html("span", { class: "missed", title: "Below target" }, level(value, target));
}

export function change(value) {
  const tone = Math.abs(value ?? 0) < LEAST_MONEY ? null : value < 0 ? "freed" : "added";
  return html("span", { class: tone }, signed(value));
}

export function searchBox(label, onSearch) {
  const input = (event) => onSearch(event.target.value.trim().toLowerCase());
  return html("input", { type: "search", placeholder: label, "aria-label": label, input });
}

export const mentions = (text, ...fields) => fields.some((field) => field?.toLowerCase().includes(text));

export function breadcrumbs(...trail) {
  return trailOf(link({ view: "plan" }, "All suppliers"), ...trail);
}

export function trailOf(...steps) {
  return html(
    "nav",
    { class: "breadcrumbs", "aria-label": "Breadcrumb" },
    steps.map((step) => [step, " › "]),
  );
}

export const badge = (tone, text) => html("span", { class: `badge ${tone}` }, text);

/** A table of contents for these sections, each of which has its title as its first child. */
export const contents = (parts) =>
  html(
    "nav",
    { class: "contents", "aria-label": "Contents" },
    parts.map((part) => jump(part.id, part.firstChild.textContent)),
  );
