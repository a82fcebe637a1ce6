// A form is a paper to send or work from, as in forms.py: { subject, warning, facts, grids, signatures }.

import { PAGE } from "./data.js";
import { html } from "./elements.js";
import { day, decimals, exactly, numberFormat, price, timesOf, twoPlaces, whole } from "./format.js";

/** The units in one of what is bought, and its name. A quantity that splits a pack is given in single units. */
export function asBought({ units_per_purchase_unit: pack, purchase_unit: name, unit, planning_unit: part }, units) {
  const single = unit || (part < 1 ? "Unit" : "Each");
  if (pack === 1) return [1, name || single];
  return timesOf(units, pack) % 1 ? [1, single] : [pack, `${name || "Pack"} of ${pack}`];
}

export const column = (label, kind, values, isWanted = true) => ({ label, kind, values, isWanted });

export const valuesOf = (lines, field) => lines.map((line) => line[field]);

export function productColumns(lines) {
  const descriptions = lines.map(({ product }) => product.description);
  return [
    column("Product", "text", valuesOf(lines, "product_id")),
    column("Description", "text", descriptions, descriptions.some(Boolean)),
  ];
}

/** The columns of the quantity as it is bought, of that unit's name, and of single units. */
export function quantityColumns(lines) {
  const kindOf = (values) => (values.some((value) => value % 1) ? "fraction" : "whole");
  const [units, packs] = [valuesOf(lines, "quantity"), lines.map((line) => asBought(line.product, line.quantity))];
  const [bought, names] = [packs.map(([pack], at) => timesOf(units[at], pack)), packs.map(([, name]) => name)];
  const hasPacks = lines.some(({ product }) => product.units_per_purchase_unit !== 1);
  return [
    column("Quantity", kindOf(bought), bought),
    column("Unit", "text", names),
    column("Single units", kindOf(units), units, hasPacks),
  ];
}

/** A grid of the columns that are wanted. A total is [label, amount], for the first column and the last. */
export function gridOf(title, all, totals = []) {
  const columns = all.filter(({ isWanted }) => isWanted);
  return {
    title,
    columns,
    rows: columns[0].values.map((_, at) => columns.map(({ values }) => values[at])),
    totals: totals.map(([label, amount]) => [label, ...Array(columns.length - 2).fill(null), amount]),
  };
}

const FORMATS = {
  text: String,
  date: day,
  whole,
  fraction: exactly,
  money: twoPlaces,
  price,
  measure: numberFormat(decimals(3)),
};

/** The printable page, as text. */
export function formPage({ subject, reference, warning, facts, grids, signatures }) {
  const shown = (value, kind) => (value == null ? "" : FORMATS[kind](value));
  const table = ({ columns, rows, totals }) => {
    const cell = (value, at) =>
      html("td", { class: columns[at].kind, "data-label": columns[at].label }, shown(value, columns[at].kind));
    const row = (values) => html("tr", {}, values.map(cell));
    const labels = columns.map(({ label, kind }) => html("th", { class: kind }, label));
    const parts = [html("thead", {}, html("tr", {}, labels)), html("tbody", {}, rows.map(row))];
    return html("table", {}, parts, totals.length > 0 && html("tbody", { class: "total" }, totals.map(row)));
  };
  const fact = ([label, kind, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, shown(value, kind)));
  const body = html(
    "body",
    {},
    html("h1", {}, grids[0].title),
    warning && html("p", { class: "warning" }, warning),
    html("dl", {}, facts.map(fact)),
    table(grids[0]),
    html(
      "p",
      { class: "signatures" },
      signatures.map((label) => html("span", {}, label)),
    ),
    grids.slice(1).map((grid) => [html("h2", {}, `${grid.title} for ${reference}`), table(grid)]),
  );
  return `<!doctype html><html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${html("title", {}, `${grids[0].title}, ${subject}`).outerHTML}<style>${PAGE.formStyle}</style></head>
${body.outerHTML}</html>`;
}
