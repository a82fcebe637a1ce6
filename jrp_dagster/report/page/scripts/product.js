// Products: a supplier's list of them, and the view of one.

const PATTERN_NAMES = {
  regular: "Regular",
  sporadic: "Sporadic",
  thin: "Thin history",
  discontinued: "Discontinued",
  never_sold: "Never sold",
};

const daysChanged = (product) =>
  Math.abs((product.recommended_safety_days ?? product.current_safety_days) - product.current_safety_days) > TOLERANCE;

const daysColumns = [
  numberColumn("Safety days now", "current_safety_days", safetyDays),
  numberColumn("Safety days recommended", "recommended_safety_days", (days, product) =>
    html(daysChanged(product) ? "strong" : "span", {}, safetyDays(days)),
  ),
];

function barPeriod() {
  const weeks = report.history_periods[0].bar_days / 7;
  return weeks === 1 ? "week" : `${weeks} weeks`;
}

function historyCell({ history, pattern }) {
  return [
    history && sparkline(history, `Sales per ${barPeriod()}, at most ${amount(Math.max(...history))} units`),
    pattern != null && pattern !== "regular" && html("span", { class: "description" }, PATTERN_NAMES[pattern]),
  ];
}

function productsSection(products) {
  const columns = [
    productColumn,
    { label: "Sales history", kind: "text", value: (p) => -sum(p.history ?? [], Number), show: historyCell },
    ...daysColumns,
    numberColumn("Service now", "current_service_level", (value) => level(value)),
    numberColumn("Service recommended", "recommended_service_level", (value) => level(value)),
    ...stockColumns,
  ];
  const ordered = [...products].sort((a, b) => daysChanged(b) - daysChanged(a) || changeSize(b) - changeSize(a));
  const list = table(columns, ordered, { remark: (product) => product.reason, empty: "No products.", pageRows: 25 });
  const search = (text) => list.showRows(ordered.filter((p) => mentions(text, p.product_id, p.description)));
  const changed = `Safety days change for ${whole(products.filter(daysChanged).length)} of ${counted(products.length, "product")}.`;
  const controls = html("div", { class: "controls" }, searchBox("Find a product", search));
  return section("products", "Products", note(changed, " Those come first, by their change in stock."), controls, list);
}

function productView(supplier, product) {
  const own = (rows) => rows.filter((row) => row.product_id === product.product_id);
  const detail = detailOf(supplier);
  const lines = own(detail.order_proposals);
  return [
    breadcrumbs(supplierLink(supplier)),
    heading(`Product ${product.product_id}`, html("span", { class: "description" }, product.description)),
    html("p", { class: "lead" }, product.reason ?? "There is no advice for this product."),
    product.recommended_safety_days != null && productTiles(product),
    section(
      "history",
      "Sales history",
      product.history ? historyChart(product) : note("No sales."),
      productFacts(product),
    ),
    lines.length > 0 &&
      section("order", "In the next order", table(orderColumns(lines), lines, { remark: (line) => line.reason })),
    expediteSection(own(detail.expedite)),
  ];
}

function productTiles(product) {
  const pair = (label, field, format) =>
    tile(
      field,
      `${label} recommended`,
      format(product[`recommended_${field}`]),
      `now ${format(product[`current_${field}`])}`,
    );
  return tiles(
    pair("Safety days", "safety_days", safetyDays),
    pair("Service", "service_level", level),
    pair("Fill rate", "fill_rate", level),
    pair("Stock value", "inventory_value", whole),
  );
}

function productFacts(product) {
  return facts([
    ["Safety stock, units", amount(product.safety_stock_units)],
    ["Reorder point, units", amount(product.reorder_point_units)],
    ["On hand", whole(product.on_hand)],
    ["Unit cost", twoPlaces(product.unit_cost)],
    ["MOQ", whole(product.moq)],
    ["Lot size", whole(product.lot_size)],
    ["Demand", PATTERN_NAMES[product.pattern]],
    ["Days with a sale", whole(product.selling_days)],
    ["Last sale", day(product.last_sale_date)],
    ["Largest purchase, units", amount(product.largest_purchase_units)],
    ["Expected units a day", amount(product.expected_daily_units)],
  ]);
}

function historyChart({ history }) {
  const periods = report.history_periods;
  const x = dateAxis("Date", periods[0].first_date, periods.at(-1).last_date);
  const y = numberAxis(`Units per ${barPeriod()}`, [0, ...history]);
  const bar = (marks, { first_date, last_date }, units) =>
    marks.bar(
      dayNumber(first_date),
      dayNumber(last_date) + 1,
      units,
      `${day(first_date)} to ${day(last_date)}: ${amount(units)}`,
    );
  return chart({ x, y, wide: true, description: "Units sold, net of returns" }, (marks) =>
    periods.map((period, i) => bar(marks, period, history[i])),
  );
}
