// Saving from the page: forms, CSV files, and rows for the input table open_orders.

import { isNetwork } from "./data.js";
import { html } from "./elements.js";
import { formPage } from "./forms.js";
import { formWorkbook } from "./workbook.js";

const KEPT_MS = 60000; // by then the browser has read the file

function download(name, pieces, type) {
  const href = URL.createObjectURL(new Blob(pieces, { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

/** Quotes text, with an apostrophe before what a spreadsheet would take for a formula. Reading the input drops it. */
export const csvText = (text) => `"${/^([\t\r]|\s*[=+\-@])/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;

export const downloadCsv = (name, rows) =>
  download(`${name}.csv`, ["\ufeff", ...rows.map((row) => `${row}\r\n`)], "text/csv");

export const downloadPage = (name, form) => download(`${name}.html`, [formPage(form)], "text/html");

export const downloadWorkbook = (name, form) =>
  download(`${name}.xlsx`, formWorkbook(form), "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet");

/** By the start of its name, reading the input knows that the file adds to the other open orders. */
export function downloadOpenOrders(name, orders) {
  const place = (cell) => (isNetwork ? [cell] : []);
  const rows = orders.flatMap(({ supplier, lines }) =>
    lines.map((line) => [
      csvText(line.product_id),
      line.quantity,
      line.arrival_date,
      supplier.order_date,
      ...place(csvText(line.location ?? "")),
    ]),
  );
  downloadCsv(`open_orders_placed_${name}`, [
    ["product_id", "quantity", "arrival_date", "order_date", ...place("location")],
    ...rows,
  ]);
}
