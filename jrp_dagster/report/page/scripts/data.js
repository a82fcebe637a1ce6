// The published figures embedded in the page. A supplier's detail is parsed when first asked for.

const embedded = (id) => JSON.parse(document.getElementById(id).textContent);
const { columns: COLUMNS, tables: OVERVIEW } = embedded("overview");

function records(tables) {
  const record = (name, row) => Object.fromEntries(COLUMNS[name].map((column, i) => [column, row[i]]));
  return Object.fromEntries(Object.entries(tables).map(([name, rows]) => [name, rows.map((row) => record(name, row))]));
}

const report = records(OVERVIEW);
const latestRun = report.runs[0];
const runsById = new Map(report.runs.map((run) => [run.run_id, run]));
const suppliersById = new Map(report.suppliers.map((supplier) => [supplier.supplier_id, supplier]));
const details = new Map();

function detailOf(supplier) {
  if (!details.has(supplier)) {
    details.set(supplier, records(embedded(`supplier-${report.suppliers.indexOf(supplier)}`)));
  }
  return details.get(supplier);
}

const sum = (rows, value) => rows.reduce((total, row) => total + (value(row) ?? 0), 0);

/** Recommended minus current stock value of a supplier or a product; null without figures. */
const stockChange = (row) =>
  row.recommended_inventory_value == null ? null : row.recommended_inventory_value - row.current_inventory_value;

const changeSize = (row) => Math.abs(stockChange(row) ?? 0);

const hasFigures = (row) => stockChange(row) != null;

const settingsOf = (run) => JSON.parse(run?.settings ?? "{}");

/** Whether the supplier's inputs have changed since its safety days were planned. */
const fromEarlierRun = (supplier) => supplier.inputs_changed_since_plan === true;
