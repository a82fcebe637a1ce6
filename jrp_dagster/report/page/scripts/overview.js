// The first view: all suppliers.

const LARGEST = 5;

function overviewView() {
  const planned = report.suppliers.filter(hasFigures);
  const anyResult = report.suppliers.some((s) => s.status !== "not_planned" || s.order_date || s.drift);
  const backtestFirst = !anyResult && report.backtest.length > 0;
  const lower = [suppliersSection(), backtestOverview()];
  return [
    planned.length ? planSummary(planned) : noPlanSummary(anyResult, backtestFirst),
    anyResult && actionTiles(planned),
    failureNotice(),
    earlierRunsNotice(),
    issuesNotice(report.data_issues),
    planned.length > 2 * LARGEST && largestChanges(planned),
    backtestFirst ? lower.reverse() : lower,
    issuesSection(report.data_issues),
    runSection(latestRun, "The latest run"),
  ];
}

function planSummary(planned) {
  const totals = stockTotals(planned);
  return [heading(stockHeadline(totals)), definitions(planned), stockTiles(totals, "supplier")];
}

function noPlanSummary(anyResult, hasBacktest) {
  if (anyResult) return [heading("No new safety days are recommended"), note("The list of suppliers says why.")];
  const title = hasBacktest ? "A backtest, but no plan yet" : "No plan yet";
  return [heading(title), note("“jrp run” adds recommended safety days and order proposals.")];
}

function actionTiles(planned) {
  const meeting = (field) =>
    planned.filter((s) => s[field] != null && !misses(s[field], s.target_service_level)).length;
  const outOf = (count) => `${whole(count)} of ${whole(planned.length)}`;
  const ordering = report.suppliers.filter((supplier) => supplier.order_date);
  const short = report.suppliers.filter((supplier) => supplier.expedite_products);
  return tiles(
    planned.length > 0 && [
      tile("target-now", "On target now", outOf(meeting("current_service_level")), "suppliers"),
      tile("target-recommended", "On target as recommended", outOf(meeting("recommended_service_level")), "suppliers"),
    ],
    tile("to-order", "To order", whole(sum(ordering, (s) => s.order_value)), orderDates(ordering)),
    tile(
      "to-expedite",
      "Products to expedite",
      whole(sum(short, (s) => s.expedite_products)),
      `at ${counted(short.length, "supplier")}`,
    ),
  );
}

function orderDates(ordering) {
  if (!ordering.length) return "nothing is due";
  const dates = ordering.map((supplier) => supplier.order_date).sort();
  const when = dates[0] === dates.at(-1) ? `on ${day(dates[0])}` : `${day(dates[0])} to ${day(dates.at(-1))}`;
  const stale = ordering.filter((supplier) => supplier.out_of_date).length;
  return `${counted(ordering.length, "order")}, ${when}${stale ? `; ${whole(stale)} out of date` : ""}`;
}

function failureNotice() {
  const failed = report.suppliers.filter((supplier) => supplier.status === "failed").length;
  return (
    failed > 0 &&
    notice("bad", `${counted(failed, "supplier")} could not be planned.`, "The totals cover only the others.")
  );
}

function earlierRunsNotice() {
  const earlier = report.suppliers.filter(fromEarlierRun);
  if (!earlier.length) return null;
  const [oldest] = earlier.map((supplier) => runsById.get(supplier.run_id)?.stock_date).sort();
  return notice(
    "info",
    `The safety days of ${counted(earlier.length, "supplier")} come from an earlier run.`,
    `Their inputs or settings have changed since. The oldest were planned with the data of ${day(oldest)}.`,
  );
}

function largestChanges(planned) {
  const ordered = [...planned].sort((a, b) => changeSize(b) - changeSize(a));
  const capacity = changeSize(ordered[0]);
  const side = (id, title, sign) => {
    const largest = ordered.filter((supplier) => sign * stockChange(supplier) > 0).slice(0, LARGEST);
    const bars = largest.map((s) => meter(supplierLink(s), change(stockChange(s)), { value: changeSize(s), capacity }));
    return panel(id, title, bars.length ? bars : note("None."));
  };
  return panels(side("most-freed", "Most stock freed", -1), side("most-added", "Most stock added", 1));
}

function suppliersSection() {
  const suppliers = [...report.suppliers].sort((a, b) => urgency(b) - urgency(a) || changeSize(b) - changeSize(a));
  const list = table(supplierColumns(), suppliers, { empty: "No supplier matches.", pageRows: 25 });
  const found = html("div", { id: "found-products" });
  const chosen = { text: "", applies: () => true };

  function narrow(choice) {
    const { text, applies } = Object.assign(chosen, choice);
    list.showRows(suppliers.filter((s) => applies(s) && mentions(text, s.supplier_id)));
    if ("text" in choice) found.replaceChildren(...matchingProducts(text));
  }

  const controls = [
    searchBox("Find a supplier or product", (text) => narrow({ text })),
    filterButtons(suppliers, (applies) => narrow({ applies })),
  ];
  return section(
    "suppliers",
    "Suppliers, those that need attention first",
    html("div", { class: "controls" }, controls),
    list,
    found,
  );
}

function supplierColumns() {
  const serviceColumn = (label, field) =>
    numberColumn(label, field, (value, s) => service(value, s.target_service_level));
  return [
    supplierColumn,
    numberColumn("Products", "products"),
    numberColumn("Target", "target_service_level", exactPercent),
    serviceColumn("Service now", "current_service_level"),
    serviceColumn("Service recommended", "recommended_service_level"),
    ...stockColumns,
    numberColumn("To order", "order_value"),
    { label: "Attention", kind: "prose", value: (supplier) => -urgency(supplier), show: badges },
  ];
}

function filterButtons(suppliers, onChoose) {
  const filters = [
    { label: "All", applies: () => true },
    { label: "Order to place", applies: (supplier) => supplier.order_date != null },
    ...ATTENTION,
    { label: "Earlier run", applies: fromEarlierRun },
  ];
  const buttons = filters.flatMap(({ label, applies }, index) => {
    const count = suppliers.filter(applies).length;
    const click = (event) => {
      buttons.forEach((button) => (button.ariaPressed = button === event.currentTarget));
      onChoose(applies);
    };
    return count
      ? html(
          "button",
          { class: "filter", "aria-pressed": index === 0, click },
          `${label} `,
          html("b", {}, whole(count)),
        )
      : [];
  });
  return buttons;
}

function matchingProducts(text) {
  if (text.length < 2) return [];
  const products = report.suppliers.flatMap((supplier) => detailOf(supplier).products);
  const matches = products.filter((product) => mentions(text, product.product_id, product.description));
  if (!matches.length) return [];
  const columns = [productColumn, supplierColumn, ...daysColumns, ...stockColumns];
  return [html("h3", {}, "Matching products"), table(columns, matches, { pageRows: 25 })];
}
