// Products: a supplier's list of them, and the view of one.

import {
  changeSize,
  hasFigures,
  isNetwork,
  isOutOfDate,
  PERIOD,
  pointsMove,
  productRows,
  rowsAt,
  rowsOf,
  whyOutOfDate,
} from "./data.js";
import { demandSection } from "./demand.js";
import {
  breadcrumbs,
  facts,
  heading,
  html,
  link,
  locationLink,
  note,
  notice,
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
  price,
  safetyDays,
  twoPlaces,
  whole,
  words,
} from "./format.js";
import { asBought } from "./forms.js";
import { productLocationsSection } from "./locations.js";
import { daysChanged, daysColumns, historyColumn, PATTERN_NAMES, reorderPointColumn } from "./product_columns.js";
import {
  LIST_ROWS,
  lostSalesColumn,
  numberColumn,
  placeColumns,
  productColumn,
  productSearch,
  stockColumns,
  supplierColumn,
  table,
  withFigures,
} from "./table.js";
import { transferLinesSection } from "./transfers.js";
import { issuesAbout } from "./warnings.js";
import { excessSection, expediteSection, lineColumns } from "./work.js";

const MOVING_POINTS =
  "Reorder points move with the forecast, and are those of the latest review. Whether a line is ordered also depends on the rest of the basket.";

/** The plan's reason quotes the reorder point of its own day. */
const reasonOf = ({ reason, reorder_point_units: point, planned_reorder_point_units: planned }) =>
  reason != null && point !== planned ? `When planned: ${reason}` : reason;

export function productsSection(supplier, products) {
  const columns = [
    productColumn,
    historyColumn,
    ...(pointsMove(supplier) ? [] : daysColumns),
    reorderPointColumn,
    numberColumn("Service now", "current_service_level", (value) => level(value)),
    numberColumn("Service recommended", "recommended_service_level", (value) => level(value)),
    numberColumn("Lowest service at a location", "lowest_service_level", (value) => level(value)),
    ...stockColumns,
    lostSalesColumn,
  ];
  const first = (product) => !pointsMove(supplier) && daysChanged(product);
  const ordered = [...products].sort(
    (a, b) =>
      first(b) - first(a) ||
      changeSize(b) - changeSize(a) ||
      b.recommended_inventory_value - a.recommended_inventory_value,
  );
  const list = table(withFigures(columns, ordered), ordered, {
    remark: reasonOf,
    empty: "No products.",
    pageRows: LIST_ROWS,
  });
  const changed = `Safety days change for ${whole(products.filter(daysChanged).length)} of ${counted(products.length, "product")}.`;
  const compared = products.some((product) => product.current_safety_days != null);
  const about = pointsMove(supplier)
    ? note(isNetwork ? "Each product's view has its reorder points and service by location." : MOVING_POINTS)
    : compared && note(changed, " Those come first, by their change in stock.");
  return section("products", "Products", about, productSearch(list, ordered), list);
}

/** The view of a product, or in a network also of a product at one location. */
export function productView(supplier, product) {
  const { product_id: id, location: place = null } = product;
  const isWholeNetwork = isNetwork && !place;
  const own = (rows) => rows.filter((row) => row.product_id === id);
  const here = (rows) =>
    own(rows).filter((row) => !place || [row.location, row.from_location, row.to_location].includes(place));
  const lines = here(rowsOf(supplier, "order_proposals"));
  const remark = (line) => [line.flag && html("span", { class: "flag" }, line.flag), line.reason];
  const columns = [
    { ...supplierColumn, label: "Order to" },
    ...placeColumns,
    ...lineColumns,
    numberColumn("Arrives", "arrival_date", day),
  ];
  const [forecasts, adjustments] = ["demand_forecast", "demand_adjustments"].map((name) =>
    rowsAt(supplier, name, id, place),
  );
  return [
    breadcrumbs(supplierLink(supplier), ...(place ? [link({ supplier: supplier.supplier_id, product: id }, id)] : [])),
    heading(
      `Product ${id}`,
      place && [" at ", locationLink(place)],
      html("span", { class: "description" }, product.description),
    ),
    !(isWholeNetwork && hasFigures(product)) &&
      html("p", { class: "lead" }, reasonOf(product) ?? "There is no advice for this product."),
    (product.recommended_safety_days != null || hasFigures(product)) && productTiles(supplier, product),
    pointsMove(supplier) && !isWholeNetwork && note(MOVING_POINTS),
    isOutOfDate(supplier) && notice("warn", "Out of date.", whyOutOfDate(supplier)),
    issuesAbout(product).map((issue) => notice("warn", "About the data.", issue.message)),
    demandSection(product, forecasts[0], adjustments),
    isWholeNetwork && productLocationsSection(productRows(supplier, "cells", id)),
    lines.length > 0 && section("order", "In the next order", table(columns, lines, { remark })),
    transferLinesSection(here(rowsOf(supplier, "transfer_proposals"))),
    expediteSection(here(rowsOf(supplier, "expedite")), [productColumn, ...placeColumns]),
    !place && excessSection(own(rowsOf(supplier, "excess_stock"))),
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
  if (isNetwork && !product.location) {
    return tiles(
      tile("on-hand", "On hand", exactly(product.on_hand), "units, at all locations"),
      tile("lowest-service", "Lowest service at a location", level(product.lowest_service_level)),
      tile("lost-sales", "Sales lost a year", whole(product.recommended_yearly_lost_sales), "expected"),
      pair("Stock value", "inventory_value", whole),
    );
  }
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
    ["In transit", exactly(product.in_transit || null)],
    ["Unit cost", twoPlaces(product.unit_cost)],
    ["Supplier's prices", product.breaks?.map(([units, cost]) => `${price(cost)} from ${exactly(units)}`).join("; ")],
    ["Cost of a line", amount(product.line_cost || null)],
    ["MOQ", exactly(product.moq)],
    ["Lot size", exactly(product.lot_size)],
    ["Bought as", product.units_per_purchase_unit !== 1 ? asBought(product, 0)[1] : null],
    ["Maximum stock", exactly(product.max_stock)],
    ["Shelf life", duration(product.shelf_life_days)],
    ["Own lead time", duration(product.lead_time_days)],
    ["Sold last year", estimated(product.sold_last_year, product, amount)],
    ["Sales lost a year, expected", whole(product.recommended_yearly_lost_sales)],
    ["Margin lost a year, expected", whole(product.recommended_yearly_lost_margin)],
    ["Demand", PATTERN_NAMES[product.pattern]],
    [`${words(PERIOD)}s with a sale`, whole(product.selling_days)],
    ["Last sale", day(product.last_sale_date)],
    [`Most units in a ${PERIOD}`, estimated(product.largest_purchase_units, product, amount)],
    ["Expected units a day", estimated(product.expected_daily_units, product, amount)],
  ]);
}
