// An edited order as a purchase order. It says what purchase_order.py says of a proposed one; a test holds them equal.

import { isOutOfDate, PAGE, sum } from "./data.js";
import { store } from "./draft.js";
import { html } from "./elements.js";
import { day, decimals, exactly, numberFormat, sixPlaces, timesOf, twoPlaces, whole } from "./format.js";
import { containerCount } from "./terms.js";

const cents = (money) => Math.floor(money * 100 + 0.5 + 1e-6);

/** The units in one of what is bought, and its name. A quantity that splits a pack is given in single units. */
export function asBought({ units_per_purchase_unit: pack, purchase_unit: name, unit, planning_unit: part }, units) {
  const single = unit || (part < 1 ? "Unit" : "Each");
  if (pack === 1) return [1, name || single];
  return timesOf(units, pack) % 1 ? [1, single] : [pack, `${name || "Pack"} of ${pack}`];
}

/** `columns` are [label, kind, wanted]. */
function gridOf(title, columns, rows, total) {
  const kept = (cells) => cells.filter((_, at) => columns[at][2] ?? true);
  return { title, columns: kept(columns), rows: rows.map(kept), total: total && kept(total) };
}

const quantityKind = (rows, at) => (rows.some((row) => row[at] % 1) ? "fraction" : "whole");

function linesGrid(lines, ownDates) {
  const rows = lines.map(({ product, quantity: units, unit_cost: cost, arrival_date: arrival }) => {
    const [pack, unit] = asBought(product, units);
    const [price, money] = [sixPlaces(cost * pack), cents(units * cost) / 100];
    return [product.product_id, product.description, arrival, timesOf(units, pack), unit, units, price, money];
  });
  const columns = [
    ["Product", "text"],
    ["Description", "text", lines.some(({ product }) => product.description)],
    ["Delivery date", "date", ownDates],
    ["Quantity", quantityKind(rows, 3)],
    ["Unit", "text"],
    ["Single units", quantityKind(rows, 5), lines.some(({ product }) => product.units_per_purchase_unit !== 1)],
    ["Price", "price"],
    ["Amount", "money"],
  ];
  const total = ["Total", ...Array(6).fill(null), sum(rows, (row) => cents(row.at(-1))) / 100];
  return gridOf("Purchase order", columns, rows, total);
}

function loadsGrid(draft, loads) {
  const rows = loads.map(({ container_number: number, product_id: id, quantity: units, volume, weight }) => {
    const [pack, unit] = asBought(draft.product(id), units);
    return [number, id, timesOf(units, pack), unit, sixPlaces(volume ?? 0), sixPlaces(weight ?? 0)];
  });
  const columns = [
    ["Container", "whole"],
    ["Product", "text"],
    ["Quantity", quantityKind(rows, 2)],
    ["Unit", "text"],
    ["Volume, m³", "measure", loads.some((load) => load.volume)],
    ["Weight, kg", "measure", loads.some((load) => load.weight)],
  ];
  return gridOf("Load list", columns, rows);
}

export function purchaseOrder(draft) {
  const { supplier, lines } = draft;
  const loads = draft.loads ?? [];
  const arrivals = [...new Set(lines.map((line) => line.arrival_date))];
  const total = (field) => lines.every((line) => line[field]) && sixPlaces(sum(lines, (line) => line[field]));
  const facts = [
    ["Supplier", "text", supplier.supplier_id],
    ["Order number", "text", orderNumber(supplier)],
    ["Order date", "date", supplier.order_date],
    ["Delivery date", "date", arrivals.length === 1 && arrivals[0]],
    ["Volume, m³", "measure", total("volume")],
    ["Weight, kg", "measure", total("weight")],
    ["Containers", "whole", containerCount(loads)],
    ["Deliver to", "text", store.read("address")?.trim()],
  ];
  return {
    supplierId: supplier.supplier_id,
    number: orderNumber(supplier),
    warning: isOutOfDate(supplier) ? "Out of date: do not send this order." : null,
    facts: facts.filter(([, , value]) => value),
    grids: [linesGrid(lines, arrivals.length > 1), ...(loads.length ? [loadsGrid(draft, loads)] : [])],
  };
}

export const orderNumber = (supplier) => `${supplier.order_date.replaceAll("-", "")}-${supplier.file_name}`;

const ORDER_FORMATS = {
  text: String,
  date: day,
  whole,
  fraction: exactly,
  money: twoPlaces,
  price: numberFormat(decimals(2, 6)),
  measure: numberFormat(decimals(3)),
};

/** The printable page, as text. */
export function orderPage({ supplierId, number, warning, facts, grids }) {
  const shown = (value, kind) => (value == null ? "" : ORDER_FORMATS[kind](value));
  const table = ({ columns, rows, total }) => {
    const cell = (value, at) =>
      html("td", { class: columns[at][1], "data-label": columns[at][0] }, shown(value, columns[at][1]));
    const row = (values) => html("tr", {}, values.map(cell));
    const labels = columns.map(([label, kind]) => html("th", { class: kind }, label));
    const parts = [html("thead", {}, html("tr", {}, labels)), html("tbody", {}, rows.map(row))];
    return html("table", {}, parts, total && html("tbody", { class: "total" }, row(total)));
  };
  const fact = ([label, kind, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, shown(value, kind)));
  const body = html(
    "body",
    {},
    html("h1", {}, "Purchase order"),
    warning && html("p", { class: "warning" }, warning),
    html("dl", {}, facts.map(fact)),
    table(grids[0]),
    html("p", { class: "signatures" }, html("span", {}, "Ordered by"), html("span", {}, "Date and signature")),
    grids.slice(1).map((grid) => [html("h2", {}, `${grid.title} for order ${number}`), table(grid)]),
  );
  return `<!doctype html><html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${html("title", {}, `Purchase order, ${supplierId}`).outerHTML}<style>${PAGE.orderStyle}</style></head>
${body.outerHTML}</html>`;
}
