// The published figures embedded in the page. A supplier's detail is parsed when first asked for.

const embedded = (id) => JSON.parse(document.getElementById(id).textContent);
const PAGE = embedded("overview");

function records(tables) {
  const record = (name, row) => Object.fromEntries(PAGE.columns[name].map((column, i) => [column, row[i]]));
  return Object.fromEntries(Object.entries(tables).map(([name, rows]) => [name, rows.map((row) => record(name, row))]));
}

const report = records(PAGE.tables);
const latestRun = report.runs[0];
const PERIOD = latestRun?.period_days === 7 ? "week" : "day"; // what a row of sales covers
const runsById = new Map(report.runs.map((run) => [run.run_id, run]));
const suppliersById = new Map(report.suppliers.map((supplier) => [supplier.supplier_id, supplier]));
const details = new Map();
const grouped = {};

function detailOf(supplier) {
  if (!details.has(supplier)) {
    details.set(supplier, records(embedded(`supplier-${report.suppliers.indexOf(supplier)}`)));
  }
  return details.get(supplier);
}

/** A supplier's rows of a table that holds all suppliers'. */
function rowsOf(supplier, name) {
  grouped[name] ??= report[name].reduce((groups, row) => {
    if (!groups.has(row.supplier_id)) groups.set(row.supplier_id, []);
    groups.get(row.supplier_id).push(row);
    return groups;
  }, new Map());
  return grouped[name].get(supplier.supplier_id) ?? [];
}

const byId = (a, b) => (a.product_id > b.product_id) - (a.product_id < b.product_id);

const sum = (rows, value) => rows.reduce((total, row) => total + (value(row) ?? 0), 0);

/** Recommended minus current stock value of a supplier or a product; null without both. */
const stockChange = (row) =>
  hasFigures(row) && hasNow(row) ? row.recommended_inventory_value - row.current_inventory_value : null;

const changeSize = (row) => Math.abs(stockChange(row) ?? 0);

const hasFigures = (row) => row.recommended_inventory_value != null;

/** False where the user has no ordering rule today to compare with. */
const hasNow = (row) => row.current_inventory_value != null;

const hasResults = () => report.suppliers.some((s) => s.status !== "not_planned" || s.order_date || s.drift);

const settingsOf = (run) => JSON.parse(run?.settings ?? "{}");

// The cost objective has no target, whatever the input lists.
for (const supplier of report.suppliers) {
  if (settingsOf(runsById.get(supplier.run_id) ?? latestRun).objective === "cost") supplier.target_service_level = null;
}

/** Whether the supplier's reorder points move with its forecast, so that they hold only as of today. */
const pointsMove = (supplier) => supplier.search === "dynamic";

const TODAY = dateOf(Date.now() / DAY_MS - new Date().getTimezoneOffset() / 1440);

/** By the reader's clock, since a page may be opened long after it was written. */
const isTooOld = (supplier) => supplier.fresh_until != null && supplier.fresh_until < TODAY;

const isOutOfDate = (supplier) => supplier.out_of_date === true || isTooOld(supplier);

const whyOutOfDate = (supplier) =>
  isTooOld(supplier)
    ? `The stock count behind it was good until ${day(supplier.fresh_until)}. Run it again on fresh data before ordering.`
    : (supplier.stock_stale_cause ??
      "The inputs or settings have changed since it was worked out. Run it again before ordering.");

const recordOf = (supplier) => rowsOf(supplier, "track_record")[0];

const isUnderPromise = (supplier) => recordOf(supplier)?.verdict === "below_promise";

const keepsEarlierPlan = (supplier) => supplier.failure != null && supplier.status !== "failed";

/** Whether the supplier's inputs have changed since it was planned. */
const fromEarlierRun = (supplier) => supplier.inputs_changed_since_plan === true;
