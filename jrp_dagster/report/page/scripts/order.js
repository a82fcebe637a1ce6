// One supplier's next order, to review, edit and send; or why there is none.

import { byId, detailOf, groupBy, hasFigures, inOrder, isOutOfDate, only, report, rowsAt, sum } from "./data.js";
import { downloadOpenOrders, downloadPage, downloadWorkbook } from "./downloads.js";
import { draftOf, lineKey } from "./draft.js";
import {
  linesTable,
  placedBox,
  productAdder,
  quantityColumn,
  reasonFor,
  resetButton,
  supersededNotice,
  totalBar,
} from "./editor.js";
import { store } from "./edits.js";
import { fill, folded, html, live, note, notice, refresh, section } from "./elements.js";
import { amount, counted, day, duration, during, estimated, exactly, price, sixPlaces, twoPlaces, whole } from "./format.js";
import { containerMeters, freightMeter, minimumMeters } from "./meters.js";
import { nextBreak } from "./prices.js";
import { orderNumber, purchaseOrder } from "./purchase_order.js";
import { cellColumn, liveColumn, numberColumn, productColumn, table } from "./table.js";
import { containerLimits, coverDays, lineProblems, nearBreak, orderProblems, steppedLine } from "./terms.js";

const DEPOTS = report.locations.filter((row) => row.supplied_by == null).map((row) => row.location);
const ECHELONS = groupBy(report.locations, (row) => row.supplied_by ?? row.location);

export function orderSection(supplier) {
  if (!supplier.order_date) return waitingSection(supplier);
  const part = section("order", "Next order");
  const redraw = () => part.replaceChildren(part.firstChild, orderEditor(draftOf(supplier), redraw));
  redraw();
  return part;
}

function waitingSection(supplier) {
  const reviewed = hasFigures(supplier) || (supplier.drift != null && supplier.drift !== "failed");
  if (!reviewed) return null;
  const nothing = isOutOfDate(supplier)
    ? "Nothing was due when last worked out."
    : "Nothing is due at the next review.";
  const next = supplier.likely_order_date && ["The next order is likely on ", day(supplier.likely_order_date), "."];
  return section(
    "order",
    "Next order",
    next && html("p", {}, html("strong", {}, next)),
    note(supplier.wait_reason ?? nothing),
  );
}

/** `redraw` builds the editor anew, for when lines come or go. */
function orderEditor(draft, redraw) {
  const rank = (product) => (draft.proposal.has(product.key) ? (draft.proposalFor(product).flag ? 1 : 2) : 0);
  const value = (product) => sum(draft.proposedLines.get(product.product_id) ?? [], (line) => line.value);
  const rows = draft.keys
    .map((key) => ({ ...draft.product(key), key, location: draft.partsOf(key)[1] }))
    .sort((a, b) => rank(a) - rank(b) || value(b) - value(a) || byId(a, b) || inOrder(a.location, b.location));
  const editor = html("div", { class: "editor" });
  return fill(editor, {}, [
    proposalSentence(draft),
    draft.supplier.foreseen &&
      notice("info", "Not this week.", "This order is foreseen from expected sales. Run it again nearer its date."),
    draft.followsPlaced &&
      notice(
        "warn",
        "You placed an earlier order.",
        "Unless it has come, check that “On order” counts it before you place this one.",
      ),
    supersededNotice(draft),
    live("div", { class: "meters" }, () => [minimumMeters(draft), freightMeter(draft), containerMeters(draft)]),
    draft.hasPlaces &&
      note(
        DEPOTS.length > 1
          ? "Sales and stock are those of the place of delivery and its branches, and cover is that of all locations. "
          : "Sales, stock and cover are those of all locations together. ",
        "“On order” includes transfers on their way.",
      ),
    linesTable(
      orderColumns(draft, rows, () => refresh(editor)),
      rows,
      (row) => lineRemark(draft, row),
    ),
    html("div", { class: "controls" }, lineAdder(draft, redraw), resetButton(draft, redraw)),
    live("div", { class: "order-bar" }, () => orderBar(draft)),
    afterSending(draft),
    containerLimits(draft.supplier).length > 0 &&
      html(
        "div",
        { id: "loads" },
        folded(
          "Load list",
          live("div", {}, () => table(loadColumns, draft.loads ?? [])),
        ),
      ),
  ]);
}

function proposalSentence({ supplier, proposal }) {
  const lines = [...proposal.values()];
  const due = lines.filter((line) => line.line_type === "due").length;
  const place = only(lines, "location");
  const arrivals = lines.map((line) => line.arrival_date).sort();
  return html(
    "p",
    {},
    html("strong", {}, `Proposed: ${twoPlaces(supplier.order_value)} on ${day(supplier.order_date)}`),
    `, to arrive ${place ? `at ${place} ` : ""}${during(arrivals)}: ${counted(due, "line")} due`,
    due < lines.length && ` and ${whole(lines.length - due)} brought forward`,
    ". ",
    !supplier.below_minimum && supplier.order_note,
  );
}

function orderColumns(draft, rows, changed) {
  const arrival = ({ key }) => draft.line(key).arrival_date;
  const hasChoice = draft.hasPlaces && DEPOTS.length > 1;
  const soldInAll = (row) => draft.proposalFor(row)?.sold_last_year ?? row.sold_last_year;
  const served =
    (...fields) =>
    (row) => {
      const cells = ECHELONS.get(row.location).flatMap(({ location }) =>
        rowsAt(draft.supplier, "cells", row.product_id, location),
      );
      return sixPlaces(sum(cells, (cell) => sum(fields, (field) => cell[field])));
    };
  const priced = liveColumn(
    "Price",
    (row) => draft.unitCost(row),
    (_, row) => priceCell(draft, row),
  );
  return [
    productColumn,
    hasChoice && { ...cellColumn, label: "Deliver to" },
    numberColumn("Sold last year", hasChoice ? served("sold_last_year") : soldInAll, estimated),
    numberColumn("On hand", hasChoice ? served("on_hand") : "on_hand", exactly),
    numberColumn("On order", hasChoice ? served("on_order", "in_transit") : "on_order", exactly),
    numberColumn("Proposed", ({ key }) => draft.proposed(key), exactly),
    quantityColumn(draft, {
      label: (key) => (hasChoice ? draft.partsOf(key).join(" for ") : draft.partsOf(key)[0]),
      step: (key, up) => steppedLine(draft, key, up),
      problems: (key) => lineProblems(draft, key),
      changed,
    }),
    liveColumn("Cover after", (row) => coverDays(draft, row), duration),
    rows.some((row) => row.breaks) && priced,
    liveColumn("Value", ({ key }) => draft.line(key).value, twoPlaces),
    new Set(rows.map(arrival)).size > 1 && numberColumn("Arrives", arrival, day),
  ].filter(Boolean);
}

/** Under a line's price: what it saves, and the next lower price. */
function priceCell(draft, product) {
  const { unit_cost: cost, saving } = draft.line(product.key);
  const next = nextBreak(product, draft.total(product));
  return [
    price(cost),
    saving > 0 && html("span", { class: "description freed" }, `saves ${twoPlaces(saving)}`),
    next && html("span", { class: "description" }, `${price(next.cost)} from ${exactly(next.units)}`),
  ];
}

function lineRemark(draft, product) {
  const { key } = product;
  const line = draft.proposal.get(key);
  return [
    live("span", { class: "problem" }, () => lineProblems(draft, key).join(" ")),
    live("span", { class: "offer" }, () => draft.isEdited(product) && nearBreak(draft, product)),
    line?.flag && html("span", { class: "flag" }, line.flag),
    reasonFor(draft, key, () => draft.edits.has(key) || draft.isEdited(product)),
  ];
}

/** Where suppliers deliver to several places, the place is chosen first. */
function lineAdder(draft, redraw) {
  const products = detailOf(draft.supplier).products.filter((product) => !product.discontinued && product.moq);
  const at = (place) =>
    products.map((product) => ({
      ...product,
      key: lineKey(product.product_id, place),
      units: draft.total(product) ? product.lot_size : product.moq,
    }));
  if (!draft.hasPlaces) return productAdder(draft, at(null), redraw);
  const adder = html("span", {}, productAdder(draft, at(DEPOTS[0]), redraw));
  const places = html(
    "select",
    {
      "aria-label": "Place of delivery",
      change: () => adder.replaceChildren(productAdder(draft, at(DEPOTS[places.selectedIndex]), redraw) || ""),
    },
    DEPOTS.map((place) => html("option", {}, `For ${place}`)),
  );
  return [DEPOTS.length > 1 && places, adder];
}

/** Tells of the freight, the savings and the line costs that come on top of the goods, or off them. */
function orderExtras(draft) {
  const saving = sum(draft.lines, (line) => line.saving);
  const lineCosts = sum(draft.ordered, ({ product }) => product.line_cost);
  return [
    draft.freight > 0 &&
      `With freight of ${twoPlaces(draft.freight)}, it comes to ${twoPlaces(draft.value + draft.freight)}.`,
    draft.freight === 0 && draft.supplier.freight_cost > 0 && draft.lines.length > 0 && "Freight is free.",
    saving > 0 && `Price breaks save ${twoPlaces(saving)}.`,
    lineCosts > 0 && `Its lines cost ${twoPlaces(lineCosts)} to handle.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function orderBar(draft) {
  const name = orderNumber(draft.supplier);
  return totalBar(draft, {
    extras: orderExtras(draft) || null,
    problems: [isOutOfDate(draft.supplier) && "Out of date: run it again before ordering.", ...orderProblems(draft)],
    allWell: draft.lines.length ? "Every term is kept." : "Nothing to order.",
    downloads: {
      "Download purchase order": () => downloadWorkbook(`PO-${name}`, purchaseOrder(draft)),
      "Printable page": () => downloadPage(`PO-${name}`, purchaseOrder(draft)),
      "Rows for open_orders": () => downloadOpenOrders(name, [draft]),
    },
  });
}

function afterSending(draft) {
  const address = html(
    "textarea",
    { rows: 3, "aria-label": "Deliver to", input: () => store.write("address", address.value) },
    store.read("address"),
  );
  return html(
    "div",
    { class: "sending" },
    placedBox(draft, "I have placed this order"),
    note(
      "Then put its rows for open_orders in your data folder, so that it is not proposed again. They stop counting once your export lists the order or the goods have come.",
      draft.supplier.min_reorder_interval_days > 0 &&
        ` The supplier's ${counted(draft.supplier.min_reorder_interval_days, "day")} between orders count from the order_date in those rows, or else from its last_order_date.`,
    ),
    folded("Your name and delivery address, for every purchase order downloaded here", address),
  );
}

const loadColumns = [
  productColumn,
  numberColumn("Container", "container_number"),
  numberColumn("Lots", "lots", amount),
  numberColumn("Units", "quantity", exactly),
  numberColumn("Volume, m³", "volume", twoPlaces),
  numberColumn("Weight, kg", "weight"),
];
