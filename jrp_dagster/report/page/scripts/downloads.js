// Saving an order from the page: as a purchase order, and as rows for the input table open_orders.

import { html } from "./elements.js";
import { orderNumber, orderPage, purchaseOrder } from "./purchase_order.js";
import { orderWorkbook } from "./workbook.js";

function download(name, pieces, type) {
  const href = URL.createObjectURL(new Blob(pieces, { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Quoted, and with an apostrophe before what a spreadsheet would take for a formula. Reading the input drops it. */
const csvText = (text) => `"${/^([\t\r]|\s*[=+\-@])/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;

/** By the start of its name, reading the input knows that the file adds to the other open orders. */
export function downloadOpenOrders(name, orders) {
  const rows = orders.flatMap(({ supplier, lines }) =>
    lines.map((line) => [csvText(line.product_id), line.quantity, line.arrival_date, supplier.order_date]),
  );
  const text = [["product_id", "quantity", "arrival_date", "order_date"], ...rows].map((row) => `${row}\r\n`);
  download(`open_orders_placed_${name}.csv`, ["\ufeff", ...text], "text/csv");
}

export function downloadButtons(draft) {
  const name = orderNumber(draft.supplier);
  const disabled = draft.isReadable && draft.lines.length > 0 ? null : "";
  const button = (text, click, look = "action") => html("button", { class: look, disabled, click }, text);
  const workbook = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
  return [
    button(
      "Download purchase order",
      () => download(`PO-${name}.xlsx`, orderWorkbook(purchaseOrder(draft)), workbook),
      "action main",
    ),
    button("Printable page", () => download(`PO-${name}.html`, [orderPage(purchaseOrder(draft))], "text/html")),
    button("Rows for open_orders", () => downloadOpenOrders(name, [draft])),
  ];
}
