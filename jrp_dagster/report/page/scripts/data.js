// The published figures embedded in the page. A supplier's detail is parsed when first asked for.

import { dateOf, day, DAY_MS } from "./format.js";

const embedded = (id) => JSON.parse(document.getElementById(id).textContent);
export const PAGE = embedded("overview");

function records(tables) {
  const record = (name, row) => Object.fromEntries(PAGE.columns[name].map((column, i) => [column, row[i]]));
  return Object.fromEntries(Object.entries(tables).map(([name, rows]) => [name, rows.map((row) => record(name, row))]));
}

export const report = records(PAGE.tables);
export const latestRun = report.runs[0];
export const PERIOD = latestRun?.period_days === 7 ? "week" : "day"; // what a row of sales covers
export const runsById = new Map(report.runs.map((run) => [run.run_id, run]));
export const suppliersById = new Map(report.suppliers.map((supplier) => [supplier.supplier_id, supplier]));
const details = new Map();
const grouped = {};

export function detailOf(supplier) {
  if (!details.has(supplier)) {
    details.set(supplier, records(embedded(`supplier-${report.suppliers.indexOf(supplier)}`)));
  }
  return details.get(supplier);
}

/** A supplier's rows of a table that holds all suppliers'. */
export function rowsOf(supplier, name) {
  grouped[name] ??= report[name].reduce((groups, row) => {
    if (!groups.has(row.supplier_id)) groups.set(row.supplier_id, []);
    groups.get(row.supplier_id).push(row);
    return groups;
  }, new Map());
  return grouped[name].get(supplier.supplier_id) ?? [];
}

export const byId = (a, b) => (a.product_id > b.product_id) - (a.product_id < b.product_id);

export const sum = (rows, value) => rows.reduce((total, row) => total + (value(row) ?? 0), 0);

/** Recommended minus current stock value of a supplier or a product; null without both. */
export const stockChange = (row) =>
  hasFigures(row) && hasNow(row) ? row.recommended_inventory_value - row.current_inventory_value : null;

export const changeSize = (row) => Math.abs(stockChange(row) ?? 0);

export const hasFigures = (row) => row.recommended_inventory_value != null;

/** False where the user has no ordering rule today to compare with. */
export const hasNow = (row) => row.current_inventory_value != null;

export const hasResults = () => report.suppliers.some((s) => s.status !== "not_planned" || s.order_date || s.drift);

export const settingsOf = (run) => JSON.parse(run?.settings ?? "{}");

// The cost objective has no target, whatever the input lists.
for (const supplier of report.suppliers) {
  if (settingsOf(runsById.get(supplier.run_id) ?? latestRun).objective === "cost") supplier.target_service_level = null;
}

/** Whether the supplier's reorder points move with its forecast, so that they hold only as of today. */
export const pointsMove = (supplier) => supplier.search === "dynamic";

const TODAY = dateOf(Date.now() / DAY_MS - new Date().getTimezoneOffset() / 1440);

/** By the reader's clock, since a page may be opened long after it was written. */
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
