// Stock, service and shortages by location: of all suppliers, of one supplier, and the view of one location.

import { cellsAt, cellWithTerms, groupBy, inOrder, report, rowsOf, totalOf } from "./data.js";
import {
  cellLink,
  contents,
  heading,
  html,
  link,
  locationLink,
  note,
  section,
  service,
  tile,
  tiles,
  trailOf,
} from "./elements.js";
import { counted, estimated, exactly, exactPercent, level, whole } from "./format.js";
import { lanes } from "./lanes.js";
import { historyColumn, reorderPointColumn } from "./product_columns.js";
import {
  cellColumn,
  LIST_ROWS,
  lostSalesColumn,
  numberColumn,
  productSearch,
  supplierColumn,
  table,
  textColumn,
  withFigures,
} from "./table.js";
import { lanesSection } from "./transfers.js";
import { expediteSection, largestFirst } from "./work.js";

const summariesAt = groupBy(report.location_summary, (row) => row.location);
const shortagesAt = groupBy(report.expedite, (row) => row.location);

const locationColumn = textColumn("Location", "location", (row) => locationLink(row.location));
const suppliedByColumn = textColumn("Supplied by", "supplied_by", (row) => row.supplied_by || "Suppliers");
const recommendedStockColumn = numberColumn("Stock value recommended", "recommended_inventory_value");
const summaryColumns = [
  numberColumn("Products", "products"),
  numberColumn("On the shelf", "on_hand_value"),
  recommendedStockColumn,
  numberColumn("Least service wanted", "min_service_level", exactPercent),
  numberColumn("Service recommended", "recommended_service_level", (value, row) =>
    service(value, row.min_service_level),
  ),
  lostSalesColumn,
];

/** A location with its suppliers' plans added up. Their service levels cannot be, so it has their range. */
function withPlans(place) {
  const plans = summariesAt.get(place.location) ?? [];
  const levels = plans.flatMap((row) => row.recommended_service_level ?? []).sort(inOrder);
  return {
    ...place,
    recommended_inventory_value: totalOf(plans, "recommended_inventory_value"),
    recommended_yearly_lost_sales: totalOf(plans, "recommended_yearly_lost_sales"),
    lowest: levels[0],
    highest: levels.at(-1),
    shortages: shortagesAt.get(place.location)?.length ?? 0,
  };
}

const serviceRange = ({ lowest, highest, min_service_level: least }) => [
  service(lowest, least),
  lowest !== highest && ` to ${level(highest, least)}`,
];

export function locationsSection() {
  const rows = report.locations.map(withPlans);
  const columns = [
    locationColumn,
    suppliedByColumn,
    numberColumn("Products", "products"),
    numberColumn("On the shelf", "on_hand_value"),
    numberColumn("In transit to it", (row) => row.in_transit_value || null),
    recommendedStockColumn,
    numberColumn("Service, by supplier", "lowest", (_, row) => serviceRange(row)),
    lostSalesColumn,
    numberColumn("Shortages to chase", "shortages"),
  ];
  return section("locations", "Locations", table(withFigures(columns, rows), rows));
}

export function supplierLocationsSection(supplier) {
  const rows = rowsOf(supplier, "location_summary");
  const columns = withFigures([locationColumn, suppliedByColumn, ...summaryColumns], rows);
  return rows.length > 0 && section("locations", "Locations", table(columns, rows));
}

/** The columns of a product at a location. */
const cellColumns = [
  historyColumn,
  numberColumn("Sold last year", "sold_last_year", estimated),
  numberColumn("On hand", "on_hand", exactly),
  numberColumn("On its way", (cell) => cell.in_transit + cell.on_order, exactly),
  reorderPointColumn,
  numberColumn("Service recommended", "recommended_service_level", (value) => level(value)),
  recommendedStockColumn,
  lostSalesColumn,
];

export function productLocationsSection(cells) {
  const rank = (cell) => report.locations.findIndex((row) => row.location === cell.location);
  const rows = cells.map(cellWithTerms).sort((a, b) => rank(a) - rank(b));
  const about = note(
    "A hub's reorder point is for its whole network. A branch's is for transfers, while the hub has enough for all.",
  );
  return section("locations", "By location", about, table(withFigures([cellColumn, ...cellColumns], rows), rows));
}

export function locationView(row) {
  const [place, name] = [withPlans(row), row.location];
  const plans = summariesAt.get(name) ?? [];
  const cells = largestFirst(cellsAt(name).map(cellWithTerms), "recommended_inventory_value");
  const product = textColumn("Product", "product_id", (cell) => [
    cellLink(cell, cell.product_id),
    " ",
    html("span", { class: "description" }, cell.description),
  ]);
  const list = table(withFigures([product, ...cellColumns], cells), cells, { pageRows: LIST_ROWS });
  const branches = report.locations.filter((other) => other.supplied_by === name).length;
  const sections = [
    lanesSection(lanes().filter((lane) => lane.from === name || lane.to === name)),
    expediteSection(shortagesAt.get(name) ?? [], [product, supplierColumn]),
    plans.length > 0 &&
      section(
        "suppliers",
        "Suppliers",
        table(withFigures([supplierColumn, ...summaryColumns], plans), plans, { pageRows: LIST_ROWS }),
      ),
    section("products", "Products", productSearch(list, cells), list),
  ].filter(Boolean);
  return [
    trailOf(link({ view: "plan" }, "All locations")),
    heading(name),
    contents(sections),
    html(
      "p",
      {},
      row.supplied_by
        ? ["It is supplied by ", locationLink(row.supplied_by), `, in ${counted(row.transfer_days, "day")}.`]
        : `Suppliers deliver here${branches ? `, and it supplies ${counted(branches, "other location")}` : ""}.`,
    ),
    tiles(
      tile("shelf-today", "On the shelf today", whole(place.on_hand_value), "at cost"),
      tile("stock-recommended", "Stock value recommended", whole(place.recommended_inventory_value), "on average"),
      place.lowest != null &&
        tile("service-recommended", "Service recommended", html("small", {}, serviceRange(place)), "by supplier"),
      tile("lost-sales", "Sales lost a year", whole(place.recommended_yearly_lost_sales), "expected"),
    ),
    sections,
  ];
}
