// The view of one supplier.

function supplierView(supplier) {
  const detail = detailOf(supplier);
  const issues = report.data_issues.filter((issue) => issue.supplier_id === supplier.supplier_id);
  const sections = [
    orderSection(supplier),
    expediteSection(rowsOf(supplier, "expedite")),
    excessSection(rowsOf(supplier, "excess_stock")),
    evidenceSection(supplier, detail),
    recordSection(supplier),
    productsSection(supplier, detail.products),
    backtestSection(supplier),
    detail.backtest_frontier.length > 0 &&
      rivalsSection(rowsOf(supplier, "backtest_gains"), frontierCurves(detail.backtest_frontier)),
    issues.length > 0 && issuesSection(issues),
    termsSection(supplier),
    runSection(runsById.get(supplier.run_id), "The run that planned it"),
  ].filter(Boolean);
  return [
    breadcrumbs(),
    heading(`Supplier ${supplier.supplier_id}`),
    html(
      "nav",
      { class: "contents", "aria-label": "Contents" },
      sections.map((part) => jump(part.id, part.firstChild.textContent)),
    ),
    attentionNotices(supplier),
    provenanceNotices(supplier),
    issuesNotice(issues),
    sections,
  ];
}

function breadcrumbs(...trail) {
  const steps = [link({ view: "plan" }, "All suppliers"), ...trail];
  return html(
    "nav",
    { class: "breadcrumbs", "aria-label": "Breadcrumb" },
    steps.map((step) => [step, " › "]),
  );
}

function supplierSummary(supplier, products) {
  const { current_inventory_value: now, recommended_inventory_value: recommended } = supplier;
  const totals = { ...stockTotals(products), now, recommended };
  const outcome =
    supplier.status === "ok" || !hasNow(supplier)
      ? supplier.message
      : [stockHeadline(totals), ", and misses the target."];
  return [
    html("p", { class: "lead" }, outcome),
    html("p", { id: "shelf" }, supplier.shelf),
    definitions([supplier]),
    hasNow(supplier) && stockTiles(totals, "product"),
    serviceTiles(supplier),
  ];
}

function serviceTiles(supplier) {
  const { target_service_level: target, recommended_service_low: low, recommended_service_high: high } = supplier;
  const serviceTile = (id, label, policy) =>
    tile(
      id,
      label,
      service(supplier[`${policy}_service_level`], target),
      `unit fill rate ${level(supplier[`${policy}_fill_rate`], target)}`,
    );
  const precision =
    supplier.service_half_width != null && `; the mean is within ±${points(supplier.service_half_width)}`;
  return tiles(
    hasNow(supplier)
      ? serviceTile("service-now", "Service now", "current")
      : tile("stock-recommended", "Stock value recommended", whole(supplier.recommended_inventory_value)),
    target != null && tile("service-target", "Target", exactPercent(target)),
    serviceTile("service-recommended", "Service recommended", "recommended"),
    low != null &&
      tile(
        "service-range",
        `Likely over ${counted(supplier.horizon_days, "day")}`,
        html("small", {}, `${level(low, target)} to ${level(high, target)}`),
        `in 90% of ${counted(supplier.runs, "run")}`,
        precision,
      ),
  );
}

function provenanceNotices(supplier) {
  const run = runsById.get(supplier.run_id);
  return [
    supplier.status === "not_planned" && notice("info", "Not planned.", "“jrp run” plans it."),
    supplier.drift === "on_target" && notice("info", "Still on target.", supplier.drift_message),
    run &&
      fromEarlierRun(supplier) &&
      notice(
        "info",
        "From an earlier run.",
        `This plan was made on ${moment(run.started_at)}, with the data of ${day(run.stock_date)}.`,
      ),
  ];
}

const WEEKDAYS = ["Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays"];

function termsSection(supplier) {
  const days = (count) => (count ? counted(count, "day") : null);
  return section(
    "terms",
    "Terms",
    facts([
      ["Lead time", days(supplier.lead_time_days)],
      ["Reviewed every", days(supplier.review_period_days)],
      ["Least time between orders", days(supplier.min_reorder_interval_days)],
      ...PAGE.minimums.map((least) => [`Minimum order ${minimumName(least)}`, amount(supplier[least.term])]),
      ["Orders go on", WEEKDAYS[supplier.order_weekday]],
      ["Cost of an order", amount(supplier.order_cost)],
      ["Container, m³", amount(supplier.container_volume)],
      ["Container, kg", amount(supplier.container_weight)],
      ["Containers an order, at most", whole(supplier.max_containers)],
      ["Orders a year, as recommended", amount(supplier.orders_per_year)],
      ["Orders below the minimum", supplier.below_minimum_share ? percent(supplier.below_minimum_share) : null],
    ]),
  );
}
