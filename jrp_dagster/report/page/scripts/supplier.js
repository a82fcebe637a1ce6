// The view of one supplier.

import { attentionNotices } from "./attention.js";
import { backtestSection, paidSection } from "./backtest.js";
import { detailOf, fromEarlierRun, PAGE, rowsOf, runsById } from "./data.js";
import { breadcrumbs, contents, facts, heading, notice, section } from "./elements.js";
import { evidenceSection } from "./evidence.js";
import { amount, counted, day, moment, percent, whole } from "./format.js";
import { supplierLocationsSection } from "./locations.js";
import { orderSection } from "./order.js";
import { productsSection } from "./product.js";
import { frontierCurves, rivalsSection } from "./rivals.js";
import { minimumName } from "./terms.js";
import { recordSection } from "./track_record.js";
import { issuesNotice, issuesSection, runSection } from "./warnings.js";
import { excessSection, expediteByProductSection } from "./work.js";

export function supplierView(supplier) {
  const detail = detailOf(supplier);
  const issues = rowsOf(supplier, "data_issues");
  const sections = [
    orderSection(supplier),
    expediteByProductSection(rowsOf(supplier, "expedite")),
    excessSection(rowsOf(supplier, "excess_stock")),
    evidenceSection(supplier, detail),
    supplierLocationsSection(supplier),
    recordSection(supplier),
    productsSection(supplier, detail.products),
    backtestSection(supplier),
    detail.backtest_frontier.length > 0 &&
      rivalsSection(rowsOf(supplier, "backtest_gains"), frontierCurves(detail.backtest_frontier)),
    paidSection(rowsOf(supplier, "backtest")),
    issues.length > 0 && issuesSection(issues),
    termsSection(supplier),
    runSection(runsById.get(supplier.run_id), "The run that planned it"),
  ].filter(Boolean);
  return [
    breadcrumbs(),
    heading(`Supplier ${supplier.supplier_id}`),
    contents(sections),
    attentionNotices(supplier),
    provenanceNotices(supplier),
    issuesNotice(issues),
    sections,
  ];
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

function orderWeekdays({ order_weekday: first, order_weekdays: several }) {
  return several ? WEEKDAYS.filter((name) => several.includes(name.slice(0, 3))).join(", ") : WEEKDAYS[first];
}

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
      ["Orders go on", orderWeekdays(supplier)],
      ["Freight", amount(supplier.freight_cost || null)],
      ["Free freight from", amount(supplier.free_freight_from)],
      ["Cost of an order", amount(supplier.order_cost)],
      ["Container, m³", amount(supplier.container_volume)],
      ["Container, kg", amount(supplier.container_weight)],
      ["Containers an order, at most", whole(supplier.max_containers)],
      ["Orders a year, as recommended", amount(supplier.orders_per_year)],
      ["Orders below the minimum", supplier.below_minimum_share ? percent(supplier.below_minimum_share) : null],
    ]),
  );
}
