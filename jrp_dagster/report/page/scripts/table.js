// A sortable table that draws its rows a page at a time, and all of them for printing.
// A column is { label, value(row) to sort by, show(row), kind: "number" | "text" | "prose" }.

import { isNetwork, stockChange } from "./data.js";
import {
  cellLink,
  change,
  fill,
  html,
  live,
  mentions,
  note,
  productLink,
  searchBox,
  supplierLink,
} from "./elements.js";
import { whole } from "./format.js";

const PAGE_ROWS = 50;
export const LIST_ROWS = 25; // on the first page of a view's main list
export const FEW_ROWS = 10; // on that of a table among others
const MORE = 4; // “Show more” multiplies the rows by this
const collator = new Intl.Collator("en", { numeric: true });

export function numberColumn(label, field, format = whole) {
  const value = typeof field === "function" ? field : (row) => row[field];
  return { label, value, show: (row) => format(value(row), row), kind: "number" };
}

export function textColumn(label, field, show = (row) => row[field] ?? "") {
  return { label, value: (row) => row[field], show, kind: "text" };
}

export const proseColumn = (label, field) => ({ ...textColumn(label, field), kind: "prose" });

export const supplierColumn = textColumn("Supplier", "supplier_id", supplierLink);
export const productColumn = textColumn("Product", "product_id", productLink);
export const cellColumn = textColumn("Location", "location", cellLink);
export const placeColumns = isNetwork ? [cellColumn] : [];
export const lostSalesColumn = numberColumn("Sales lost a year", "recommended_yearly_lost_sales");
export const stockColumns = [
  numberColumn("Stock value now", "current_inventory_value"),
  numberColumn("Stock value recommended", "recommended_inventory_value"),
  numberColumn("Change", stockChange, change),
];

/** A column of figures that follow edits. */
export const liveColumn = (label, value, format) => ({
  ...numberColumn(label, value),
  show: (row) => live("span", {}, () => format(value(row), row)),
});

/** A box that narrows a table of products to those that match. */
export const productSearch = (list, rows) =>
  html(
    "div",
    { class: "controls" },
    searchBox("Find a product", (text) =>
      list.showRows(rows.filter((row) => mentions(text, row.product_id, row.description))),
    ),
  );

/** Leaves out the columns of figures that no row has, such as "now" where there is no rule today. */
export const withFigures = (columns, rows) =>
  columns.filter((column) => column.kind !== "number" || rows.some((row) => column.value(row) != null));

function sortedRows(rows, { column, descending }) {
  const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
  return [...rows].sort((first, second) => {
    const [a, b] = [column.value(first), column.value(second)];
    if (a == null || b == null) return (a == null) - (b == null);
    return descending ? compare(b, a) : compare(a, b);
  });
}

/** Draws a table. `remark(row)` is a line of text under the row. The result's `showRows(rows)` replaces the rows. */
export function table(columns, rows, { remark, empty = "None.", pageRows = PAGE_ROWS } = {}) {
  const state = { rows, order: null, limit: pageRows, printing: false };
  const headers = columns.map((column) => headerCell(column, () => sortBy(column)));
  const head = html("thead", {}, html("tr", {}, headers));
  const grid = html("table");
  const count = html("span", { role: "status" });
  const more = html("button", { class: "plain", click: showMore }, "Show more");

  function draw() {
    const ordered = state.order ? sortedRows(state.rows, state.order) : state.rows;
    const shown = state.printing ? ordered : ordered.slice(0, state.limit);
    while (grid.tBodies.length) grid.tBodies[0].remove();
    fill(
      grid,
      {},
      shown.map((row) => rowGroup(columns, row, remark?.(row))),
    );
    grid.hidden = !shown.length;
    more.hidden = shown.length === ordered.length;
    const partial = `${whole(shown.length)} of ${whole(ordered.length)} shown. `;
    count.textContent = grid.hidden ? empty : more.hidden ? "" : partial;
  }

  function sortBy(column) {
    const again = state.order?.column === column;
    state.order = { column, descending: again ? !state.order.descending : column.kind === "number" };
    headers.forEach((header) => header.removeAttribute("aria-sort"));
    headers[columns.indexOf(column)].ariaSort = state.order.descending ? "descending" : "ascending";
    draw();
  }

  function showMore() {
    state.limit *= MORE;
    draw();
  }

  const update = (changes) => (Object.assign(state, changes), draw());
  grid.append(head);
  draw();
  return Object.assign(html("div", { class: "table" }, grid, note(count, more)), {
    showRows: (newRows) => update({ rows: newRows, limit: pageRows }),
    setPrinting: (printing) => update({ printing }),
  });
}

function headerCell(column, click) {
  const label = column.value ? html("button", { click }, column.label) : column.label;
  return html("th", { scope: "col", class: column.kind }, label);
}

function rowGroup(columns, row, remark) {
  const cell = (column) => html("td", { class: column.kind, "data-label": column.label }, column.show(row));
  const below = remark ? html("tr", { class: "remark" }, html("td", { colspan: columns.length }, remark)) : null;
  return html("tbody", {}, html("tr", {}, columns.map(cell)), below);
}
