// Saving an order from the page: as a purchase order, and as rows for the input table open_orders.

function download(name, pieces, type) {
  const href = URL.createObjectURL(new Blob(pieces, { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Quoted, and with an apostrophe before what a spreadsheet would take for a formula. Reading the input drops it. */
const csvText = (text) => `"${/^([\t\r]|\s*[=+\-@])/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;

function downloadOpenOrders(name, lines) {
  const rows = lines.map((line) => `${csvText(line.product_id)},${line.quantity},${line.arrival_date}\r\n`);
  download(`open_orders_${name}.csv`, ["\ufeffproduct_id,quantity,arrival_date\r\n", ...rows], "text/csv");
}

function downloadButtons(draft) {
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
    button("Rows for open_orders", () => downloadOpenOrders(name, draft.lines)),
  ];
}
