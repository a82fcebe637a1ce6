// Products: a supplier's list of them, and the view of one.

import { sparkline } from "./chart.js";
import { changeSize, detailOf, isOutOfDate, PERIOD, pointsMove, rowsOf, sum, whyOutOfDate } from "./data.js";
import { barPeriod, demandSection } from "./demand.js";
import {
  breadcrumbs,
  facts,
  heading,
  html,
  mentions,
  note,
  notice,
  searchBox,
  section,
  supplierLink,
  tile,
  tiles,
} from "./elements.js";
import {
  amount,
  counted,
  day,
  duration,
  estimated,
  exactly,
  level,
  safetyDays,
  TOLERANCE,
  twoPlaces,
  whole,
  words,
} from "./format.js";
import { asBought } from "./purchase_order.js";
import { numberColumn, productColumn, stockColumns, supplierColumn, table, withFigures } from "./table.js";
import { issuesAbout } from "./warnings.js";
import { excessSection, expediteSection, lineColumns } from "./work.js";

const PATTERN_NAMES = {
  regular: "Regular",
  sporadic: "Sporadic",
  thin: "Thin history",
  discontinued: "Discontinued",
  never_sold: "Never sold",
};

const daysChanged = (product) =>
  product.current_safety_days != null &&
  Math.abs((product.recommended_safety_days ?? product.current_safety_days) - product.current_safety_days) > TOLERANCE;

export const daysColumns = [
  numberColumn("Safety days now", "current_safety_days", safetyDays),
  numberColumn("Safety days recommended", "recommended_safety_days", (days, product) =>
    html(daysChanged(product) ? "strong" : "span", {}, safetyDays(days)),
  ),
];

export const reorderPointColumn = numberColumn("Reorder point", "reorder_point_units", estimated);

function historyCell({ history, pattern }) {
  return [
    history && sparkline(history, `Sales per ${barPeriod()}, at most ${amount(Math.max(...history))} units`),
    pattern != null && pattern !== "regular" && html("span", { class: "description" }, PATTERN_NAMES[pattern]),
  ];
}

const MOVING_POINTS =
  "Reorder points move with the forecast, and are those of the latest review. Whether a line is ordered also depends on the rest of the basket.";

/** The plan's reason quotes the reorder point of its own day. */
const reasonOf = ({ reason, reorder_point_units: point, planned_reorder_point_units: planned }) =>
  reason != null && point !== planned ? `When planned: ${reason}` : reason;

export function productsSection(supplier, products) {
  const columns = [
    productColumn,
    { label: "Sales history", kind: "text", value: (p) => -sum(p.history ?? [], Number), show: historyCell },
    ...(pointsMove(supplier) ? [] : daysColumns),
    reorderPointColumn,
    numberColumn("Service now", "current_service_level", (value) => level(value)),
    numberColumn("Service recommended", "recommended_service_level", (value) => level(value)),
    ...stockColumns,
  ];
  const first = (product) => !pointsMove(supplier) && daysChanged(product);
  const ordered = [...products].sort((a, b) => first(b) - first(a) || changeSize(b) - changeSize(a));
  const list = table(withFigures(columns, ordered), ordered, {
    remark: reasonOf,
    empty: "No products.",
    pageRows: 25,
  });
  const search = (text) => list.showRows(ordered.filter((p) => mentions(text, p.product_id, p.description)));
  const changed = `Safety days change for ${whole(products.filter(daysChanged).length)} of ${counted(products.length, "product")}.`;
  const controls = html("div", { class: "controls" }, searchBox("Find a product", search));
  const compared = products.some((product) => product.current_safety_days != null);
  const about = pointsMove(supplier)
    ? note(MOVING_POINTS)
    : compared && note(changed, " Those come first, by their change in stock.");
  return section("products", "Products", about, controls, list);
}

export function productView(supplier, product) {
  const own = (rows) => rows.filter((row) => row.product_id === product.product_id);
  const detail = detailOf(supplier);
  const lines = own(rowsOf(supplier, "order_proposals"));
  const remark = (line) => [line.flag && html("span", { class: "flag" }, line.flag), line.reason];
  const columns = [
    { ...supplierColumn, label: "Order to" },
    ...lineColumns,
    numberColumn("Arrives", "arrival_date", day),
  ];
  return [
    breadcrumbs(supplierLink(supplier)),
    heading(`Product ${product.product_id}`, html("span", { class: "description" }, product.description)),
    html("p", { class: "lead" }, reasonOf(product) ?? "There is no advice for this product."),
    product.recommended_safety_days != null && productTiles(supplier, product),
    pointsMove(supplier) && note(MOVING_POINTS),
    isOutOfDate(supplier) && notice("warn", "Out of date.", whyOutOfDate(supplier)),
    issuesAbout(product).map((issue) => notice("warn", "About the data.", issue.message)),
    demandSection(product, own(detail.demand_forecast)[0], own(detail.demand_adjustments)),
    lines.length > 0 && section("order", "In the next order", table(columns, lines, { remark })),
    expediteSection(own(rowsOf(supplier, "expedite"))),
    excessSection(own(rowsOf(supplier, "excess_stock"))),
    section("facts", "Facts", productFacts(product)),
  ];
}

function productTiles(supplier, product) {
  const pair = (label, field, format) =>
    tile(
      field,
      `${label} recommended`,
      format(product[`recommended_${field}`]),
      product[`current_${field}`] != null && `now ${format(product[`current_${field}`])}`,
    );
  return tiles(
    pointsMove(supplier)
      ? tile(
          "reorder-point",
          "Reorder point",
          estimated(product.reorder_point_units, product),
          `units, as of ${day(product.reorder_point_date)}`,
        )
      : pair("Safety days", "safety_days", safetyDays),
    pair("Service", "service_level", level),
    pair("Fill rate", "fill_rate", level),
    pair("Stock value", "inventory_value", whole),
  );
}

function productFacts(product) {
  return facts([
    ["Safety stock as planned, units", estimated(product.safety_stock_units, product, amount)],
    ["Reorder point, units", estimated(product.reorder_point_units, product, amount)],
    ["On hand", exactly(product.on_hand)],
    ["Committed", exactly(product.committed || null)],
    ["On order", exactly(product.on_order)],
    ["Unit cost", twoPlaces(product.unit_cost)],
    ["MOQ", exactly(product.moq)],
    ["Lot size", exactly(product.lot_size)],
    ["Bought as", product.units_per_purchase_unit !== 1 ? asBought(product, 0)[1] : null],
    ["Maximum stock", exactly(product.max_stock)],
    ["Shelf life", duration(product.shelf_life_days)],
    ["Own lead time", duration(product.lead_time_days)],
    ["Sold last year", estimated(product.sold_last_year, product, amount)],
    ["Demand", PATTERN_NAMES[product.pattern]],
    [`${words(PERIOD)}s with a sale`, whole(product.selling_days)],
    ["Last sale", day(product.last_sale_date)],
    [`Most units in a ${PERIOD}`, estimated(product.largest_purchase_units, product, amount)],
    ["Expected units a day", estimated(product.expected_daily_units, product, amount)],
  ]);
}
