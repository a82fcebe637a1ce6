// The lists of work besides ordering, the same for all suppliers, one supplier or one product.
// `lead` is the columns that say whose row it is.

import { groupBy, isNetwork, sum } from "./data.js";
import { badge, cellLink, html, link, note, section } from "./elements.js";
import { amount, day, duration, estimated, exactly, onePlace, percent, sixPlaces, twoPlaces, whole } from "./format.js";
import { numberColumn, placeColumns, productColumn, supplierColumn, table, textColumn, withFigures } from "./table.js";

export const WORK_ROWS = 8;
const EXCESS_KINDS = {
  overstock: "Run down",
  expiring: "Will expire",
  dead: "Dead stock",
  delay: "Delay order",
  cancel: "Cancel order",
};

export const largestFirst = (rows, field) => [...rows].sort((a, b) => b[field] - a[field]);

export const lineColumns = [
  numberColumn("Proposed", "quantity", exactly),
  numberColumn("Sold last year", "sold_last_year", amount),
  numberColumn("Cover after", "cover_days", duration),
  numberColumn("Value", "value", twoPlaces),
];

export function flaggedSection(lines) {
  if (!lines.length) return null;
  const remark = (line) => html("span", { class: "flag" }, line.flag);
  const columns = [productColumn, supplierColumn, ...placeColumns, ...lineColumns];
  return section(
    "flagged",
    "Lines to look at twice",
    table(columns, largestFirst(lines, "value"), { remark, pageRows: WORK_ROWS }),
  );
}

export function expediteSection(rows, lead, about = null) {
  if (!rows.length) return null;
  const columns = [
    ...lead,
    numberColumn("On hand", "on_hand", exactly),
    numberColumn(isNetwork ? "On its way" : "On order", "on_order", exactly),
    numberColumn("Next delivery", "next_arrival_date", day),
    numberColumn("Chance of running out", "stockout_probability", percent),
    numberColumn("Units short, expected", "expected_short_units", (units, row) => estimated(units, row, onePlace)),
    numberColumn("Short from", "first_short_date", day),
    numberColumn(isNetwork ? "New stock can arrive" : "A new order arrives", "first_arrival_date", day),
  ];
  const why = note(
    isNetwork
      ? "These may run out before a transfer can arrive, or before a new order if the hub is short too. Send one sooner, or chase open orders."
      : "These may run out before a new order can arrive. Chase open orders or find stock elsewhere.",
    about,
  );
  const list = table(withFigures(columns, rows), largestFirst(rows, "stockout_probability"), { pageRows: WORK_ROWS });
  return section("expedite", "Shortages to chase", why, list);
}

/** In a network, a buyer chases a product once for all the locations where it is short. */
export function expediteByProductSection(cells, ...columns) {
  if (!isNetwork) return expediteSection(cells, [productColumn, ...columns]);
  const rows = [...groupBy(cells, (cell) => cell.product_id).values()].map((own) => {
    const earliest = (field) => own.flatMap((cell) => cell[field] ?? []).sort()[0];
    const total = (field) => [field, sixPlaces(sum(own, (cell) => cell[field]))];
    return {
      ...largestFirst(own, "stockout_probability")[0],
      ...Object.fromEntries(["on_hand", "on_order", "expected_short_units"].map(total)),
      ...Object.fromEntries(["first_short_date", "next_arrival_date"].map((field) => [field, earliest(field)])),
      places: own.length,
    };
  });
  const where = (row) =>
    row.places > 1
      ? link({ supplier: row.supplier_id, product: row.product_id }, `${whole(row.places)} locations`)
      : cellLink(row);
  const about = " Units are those of the locations that are short, and the chance is the highest of theirs.";
  return expediteSection(rows, [productColumn, textColumn("Short at", "places", where), ...columns], about);
}

export function excessSection(rows, lead = [productColumn]) {
  if (!rows.length) return null;
  const columns = [
    ...lead,
    textColumn("What to do", "kind", (row) => badge(row.on_order_units ? "warn" : "info", EXCESS_KINDS[row.kind])),
    numberColumn("Excess units", "excess_units", exactly),
    numberColumn("Excess value", "excess_value"),
    numberColumn("Of which on order", "on_order_value", (value) => whole(value || null)),
    numberColumn("Sold off in", "run_down_days", (days) => (days == null ? "never" : duration(days))),
  ];
  const total = (value) => sum(rows, value);
  const [dead, incoming] = [
    total((row) => (row.kind === "dead" ? row.excess_value : 0)),
    total((row) => row.on_order_value),
  ];
  const summary = note(
    `${whole(total((row) => row.excess_value))} is held or on order beyond need. `,
    dead > 0 && `${whole(dead)} of it is dead stock. `,
    incoming > 0 && `${whole(incoming)} of it has not yet come, and could be delayed or cancelled.`,
  );
  const list = table(columns, rows, { remark: (row) => row.reason, pageRows: WORK_ROWS });
  return section("excess", "Stock to run down", rows.length > 1 && summary, list);
}
