// Edited transfers as a pick list. It says what pick_list.py says of proposed ones; a test holds them equal.

import { only, PAGE } from "./data.js";
import { csvText } from "./downloads.js";
import { column, gridOf, productColumns, quantityColumns, valuesOf } from "./forms.js";

export function pickList({ from, to, lines, isOutOfDate: isStale, isForeseen }) {
  const facts = [
    ["From", "text", from],
    ["To", "text", to],
    ["Ship date", "date", only(lines, "ship_date")],
    ["Arrival date", "date", only(lines, "arrival_date")],
    ["Lines", "whole", lines.length],
  ];
  const columns = [
    ...productColumns(lines),
    column("Ship date", "date", valuesOf(lines, "ship_date"), !only(lines, "ship_date")),
    column("Arrival date", "date", valuesOf(lines, "arrival_date"), !only(lines, "arrival_date")),
    ...quantityColumns(lines),
    column("Picked", "whole", Array(lines.length).fill(null)),
  ];
  const later = isForeseen ? "Not this week: this list is foreseen from expected sales." : null;
  return {
    subject: `${from} to ${to}`,
    warning: isStale ? "Out of date: do not ship from this list." : later,
    facts: facts.filter(([, , value]) => value),
    grids: [gridOf("Pick list", columns)],
    signatures: ["Picked by", "Received by"],
  };
}

/** The rows of the CSV file, header first. */
export function pickListRows(lines) {
  const rows = [PAGE.pickListColumns, ...lines.map((line) => PAGE.pickListColumns.map((field) => line[field]))];
  return rows.map((row) => row.map((cell) => (typeof cell === "number" ? cell : csvText(cell))));
}
