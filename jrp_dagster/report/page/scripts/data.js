// The published figures embedded in the page. A supplier's own tables are parsed when first asked for.

import { dateOf, day, DAY_MS } from "./format.js";

const embedded = (id) => document.getElementById(id).textContent;
export const PAGE = JSON.parse(embedded("overview"));

const records = (name, rows) =>
  rows.map((row) => Object.fromEntries(PAGE.columns[name].map((column, i) => [column, row[i]])));

/** A function that works out its result once for each value of its one argument. */
export function remembering(work, known = new Map()) {
  return (key) => (known.has(key) ? known : known.set(key, work(key))).get(key);
}

/** A Map of the rows by their key. */
export function groupBy(rows, keyOf) {
  const groups = new Map();
  const group = remembering(() => [], groups);
  for (const row of rows) group(keyOf(row)).push(row);
  return groups;
}

export const report = Object.fromEntries(
  Object.entries(PAGE.tables).map(([name, rows]) => [name, records(name, rows)]),
);
export const isNetwork = report.locations.length > 0;
export const latestRun = report.runs[0];
export const PERIOD = latestRun?.period_days === 7 ? "week" : "day"; // what a row of sales covers
export const runsById = new Map(report.runs.map((run) => [run.run_id, run]));
export const suppliersById = new Map(report.suppliers.map((supplier) => [supplier.supplier_id, supplier]));

/** A supplier's own tables. Each is embedded as one line. */
export const detailOf = remembering((supplier) => {
  const lines = embedded(`supplier-${report.suppliers.indexOf(supplier)}`).split("\n");
  const parsed = remembering((name) => records(name, JSON.parse(lines[PAGE.detail.indexOf(name)])));
  return new Proxy({}, { get: (_, name) => parsed(name) });
});

const bySupplier = remembering((name) => groupBy(report[name], (row) => row.supplier_id));

/** A supplier's rows of a table that holds all suppliers'. */
export const rowsOf = (supplier, name) => bySupplier(name).get(supplier.supplier_id) ?? [];

const byProduct = remembering((rows) => groupBy(rows, (row) => row.product_id));

/** A product's rows of one of its supplier's own tables. */
export const productRows = (supplier, name, id) => byProduct(detailOf(supplier)[name]).get(id) ?? [];

/** A product's rows at one location, or without a location the rows of the whole product. */
export const rowsAt = (supplier, name, id, place = null) =>
  productRows(supplier, name, id).filter((row) => row.location === place);

/** A product that has left the list since a proposal has no terms of its own. */
export const productOf = (supplier, id) =>
  productRows(supplier, "products", id)[0] ?? {
    supplier_id: supplier.supplier_id,
    product_id: id,
    moq: 1,
    lot_size: 1,
    planning_unit: 1,
    units_per_purchase_unit: 1,
    discontinued: true,
  };

/** A product at a location: the product's terms, with that place's stock, sales and advice. */
export const cellWithTerms = (cell) => ({
  ...productOf(suppliersById.get(cell.supplier_id), cell.product_id),
  ...cell,
});

export const cellsAt = (place) =>
  report.suppliers.flatMap((supplier) => detailOf(supplier).cells.filter((cell) => cell.location === place));

export const inOrder = (a, b) => (a > b) - (a < b);

export const byId = (a, b) => inOrder(a.product_id, b.product_id);

export const distinct = (rows, field) => [...new Set(rows.map((row) => row[field]))];

/** The value that all the rows have in a field; null if they differ. */
export const only = (rows, field) => (distinct(rows, field).length === 1 ? rows[0][field] : null);

/** The sum of a field; null if no row has a figure. */
export const totalOf = (rows, field) =>
  rows.some((row) => row[field] != null) ? sum(rows, (row) => row[field]) : null;

export const sum = (rows, value) => rows.reduce((total, row) => total + (value(row) ?? 0), 0);

/** Recommended minus current stock value of a supplier or a product; null without both. */
export const stockChange = (row) =>
  hasFigures(row) && hasNow(row) ? row.recommended_inventory_value - row.current_inventory_value : null;

export const changeSize = (row) => Math.abs(stockChange(row) ?? 0);

export const hasFigures = (row) => row.recommended_inventory_value != null;

/** Whether the user has an ordering rule today to compare with. */
export const hasNow = (row) => row.current_inventory_value != null;

export const hasResults = () => report.suppliers.some((s) => s.status !== "not_planned" || s.order_date || s.drift);

export const settingsOf = (run) => JSON.parse(run?.settings ?? "{}");

// Only the service objective has a target, whatever the input lists.
for (const supplier of report.suppliers) {
  const { objective = "service" } = settingsOf(runsById.get(supplier.run_id) ?? latestRun);
  if (objective !== "service") supplier.target_service_level = null;
}

/** Whether the supplier's reorder points move with its forecast, so that they hold only as of today. */
export const pointsMove = (supplier) => supplier.search === "dynamic";

const MINUTES_A_DAY = 1440;
const TODAY = dateOf(Date.now() / DAY_MS - new Date().getTimezoneOffset() / MINUTES_A_DAY);

/** Age is judged by the reader's clock, since a page may be opened long after it was written. */
const isTooOld = (supplier) => supplier.fresh_until != null && supplier.fresh_until < TODAY;

export const isOutOfDate = (supplier) => supplier.out_of_date === true || isTooOld(supplier);

export const whyOutOfDate = (supplier) =>
  isTooOld(supplier)
    ? `The stock count behind it was good until ${day(supplier.fresh_until)}. Run it again on fresh data before ordering.`
    : (supplier.stock_stale_cause ??
      "The inputs or settings have changed since it was worked out. Run it again before ordering.");

export const recordOf = (supplier) => rowsOf(supplier, "track_record")[0];

export const isUnderPromise = (supplier) => recordOf(supplier)?.verdict === "below_promise";

export const keepsEarlierPlan = (supplier) => supplier.failure != null && supplier.status !== "failed";

/** Whether the supplier's inputs have changed since it was planned. */
export const fromEarlierRun = (supplier) => supplier.inputs_changed_since_plan === true;
