// Edited transfers as a pick list. It says what pick_list.py says of proposed ones; a test holds them equal.

import { only, PAGE } from "./data.js";
import { csvText } from "./downloads.js";
import { timesOf } from "./format.js";
import { asBought, gridOf, quantityKind } from "./forms.js";

export function pickList({ from, to, lines, isOutOfDate: isStale, isForeseen }) {
  const rows = lines.map(({ product, quantity: units, ship_date: ships, arrival_date: arrives }) => {
    const [pack, unit] = asBought(product, units);
    return [product.product_id, product.description, ships, arrives, timesOf(units, pack), unit, units, null];
  });
  const facts = [
    ["From", "text", from],
    ["To", "text", to],
    ["Ship date", "date", only(lines, "ship_date")],
    ["Arrival date", "date", only(lines, "arrival_date")],
    ["Lines", "whole", lines.length],
  ];
  const columns = [
    ["Product", "text"],
    ["Description", "text", lines.some(({ product }) => product.description)],
    ["Ship date", "date", !only(lines, "ship_date")],
    ["Arrival date", "date", !only(lines, "arrival_date")],
    ["Quantity", quantityKind(rows, 4)],
    ["Unit", "text"],
    ["Single units", quantityKind(rows, 6), lines.some(({ product }) => product.units_per_purchase_unit !== 1)],
    ["Picked", "whole"],
  ];
  const later = isForeseen ? "Not this week: this list is foreseen from expected sales." : null;
  return {
    subject: `${from} to ${to}`,
    warning: isStale ? "Out of date: do not ship from this list." : later,
    facts: facts.filter(([, , value]) => value),
    grids: [gridOf("Pick list", columns, rows)],
    signatures: ["Picked by", "Received by"],
  };
}

/** The rows of the CSV file, header first. */
export function pickListRows(lines) {
  const rows = [PAGE.pickListColumns, ...lines.map((line) => PAGE.pickListColumns.map((column) => line[column]))];
  return rows.map((row) => row.map((cell) => (typeof cell === "number" ? cell : csvText(cell))));
}
