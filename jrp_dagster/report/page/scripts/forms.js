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

/** `columns` are [label, kind, wanted]. */
export function gridOf(title, columns, rows, totals = []) {
  const kept = (cells) => cells.filter((_, at) => columns[at][2] ?? true);
  return { title, columns: kept(columns), rows: rows.map(kept), totals: totals.map(kept) };
}

export const quantityKind = (rows, at) => (rows.some((row) => row[at] % 1) ? "fraction" : "whole");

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
      html("td", { class: columns[at][1], "data-label": columns[at][0] }, shown(value, columns[at][1]));
    const row = (values) => html("tr", {}, values.map(cell));
    const labels = columns.map(([label, kind]) => html("th", { class: kind }, label));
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
