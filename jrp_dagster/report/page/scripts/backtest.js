// Promise beside outcome: a plan made with only what was known at the cut, replayed on the real sales since.

import { chart, logAxis, numberAxis } from "./chart.js";
import { detailOf, hasResults, PERIOD, report, rowsOf, sum, suppliersById, totalOf } from "./data.js";
import { badge, facts, folded, heading, note, panel, panels, section, supplierLink } from "./elements.js";
import { counted, day, LEAST_MONEY, level, misses, points, whole } from "./format.js";
import { frontierCurves, POLICY_NAMES, rivalsSection } from "./rivals.js";
import { FEW_ROWS, numberColumn, proseColumn, supplierColumn, table, textColumn } from "./table.js";

const overpromise = (row) => row.promised_service_level - row.realised_service_level;

function verdict(row) {
  if (row.realised_service_level == null || row.promised_low == null) return null;
  if (misses(row.realised_service_level, row.promised_low)) return "Below range";
  return misses(row.promised_high, row.realised_service_level) ? "Above range" : "Within range";
}

const backtestColumns = [
  numberColumn(`Demand ${PERIOD}s`, "purchases"),
  numberColumn("Service promised", "promised_service_level", (value) => level(value)),
  numberColumn("90% range", "promised_low", (low, row) => `${level(low)} to ${level(row.promised_high)}`),
  numberColumn("Service realised", "realised_service_level", (value, row) => level(value, row.promised_low)),
  numberColumn("Stock promised", "promised_inventory_value"),
  numberColumn("Stock realised", "realised_inventory_value"),
  numberColumn("Left over", "closing_excess_value"),
  {
    label: "Outcome",
    kind: "text",
    value: verdict,
    show: (row) => badge(verdict(row) === "Below range" ? "bad" : "info", verdict(row) ?? "No demand"),
  },
];

export function backtestView() {
  const recommended = report.backtest.filter((row) => row.policy === "recommended");
  const judged = recommended.filter(verdict);
  const skipped = report.suppliers.filter((supplier) => supplier.backtest_skipped != null);
  const reasons = table([supplierColumn, proseColumn("Why", "backtest_skipped")], skipped);
  if (!recommended.length && !skipped.length) {
    return [heading("Not tested yet"), note("“jrp backtest” plans as of a year ago and replays the real sales since.")];
  }
  return [
    heading(hasResults() ? "How the advice did on real sales" : "A backtest, but no plan yet"),
    section(
      "backtest",
      "Did the promise come true?",
      judged.length > 0 && panels(backtestSummary(judged), backtestChart(judged)),
      recommended.length > 0 && table([supplierColumn, ...backtestColumns], recommended, { pageRows: FEW_ROWS }),
      skipped.length > 0 && folded(`${counted(skipped.length, "supplier")} could not be tested`, reasons),
    ),
    report.backtest_gains.length > 0 && [rivalsSection(report.backtest_gains), largestCurves(recommended)],
    paidSection(report.backtest, [supplierColumn]),
    report.backtest_launches.length > 0 && launchesSection(report.backtest_launches),
  ];
}

const ruleColumn = textColumn("Rule", "policy", (row) => POLICY_NAMES[row.policy]);

const PAID = {
  paid_for_goods: "Paid for goods",
  discounts: "Saved by price breaks",
  paid_for_freight: "Freight",
  paid_for_lines: "Line costs",
};

/** `lead` is the columns that say whose row it is. Backtests of earlier versions lack these figures. */
export function paidSection(backtest, lead = []) {
  const rows = backtest.filter((row) => row.paid_for_goods != null);
  if (!rows.length) return null;
  const paid = Object.entries(PAID).filter(([field]) => rows.some((row) => row[field] >= LEAST_MONEY));
  const advice = rows.filter((row) => row.policy === "recommended");
  const columns = [
    ...lead,
    ruleColumn,
    numberColumn("Sales promised, in money", "promised_value_service", (value) => level(value)),
    numberColumn("Sales made, in money", "realised_value_service", (value) => level(value)),
    ...paid.map(([field, label]) => numberColumn(label, field)),
  ];
  return section(
    "paid",
    "What was sold and paid",
    advice.length > 1 && [
      note("Under the advice, for all suppliers over the test:"),
      facts(paid.map(([field, label]) => [label, whole(totalOf(advice, field))])),
    ],
    table(columns, rows, { pageRows: FEW_ROWS }),
  );
}

function launchesSection(rows) {
  const columns = [
    ruleColumn,
    numberColumn("Products", "products"),
    numberColumn("Service realised", "realised_service_level", (value) => level(value)),
    numberColumn("Stock realised", "realised_inventory_value"),
    numberColumn("Left over", "closing_excess_value"),
  ];
  const about = "Every rule starts each from the same first stock. Left over is what a further year would not sell.";
  return section("launches", "Products launched after the plan", note(about), table(columns, rows));
}

/** Curves cannot be added up, so those of the supplier with the most demand stand for all. */
function largestCurves([largest]) {
  const frontier = largest ? detailOf(suppliersById.get(largest.supplier_id)).backtest_frontier : [];
  const others = note(`It has the most demand ${PERIOD}s. Each supplier's view has its own curves.`);
  return (
    frontier.length > 0 &&
    section("curves", ["The curves of ", supplierLink(largest)], others, frontierCurves(frontier))
  );
}

function backtestSummary(rows) {
  const weighted = (field) => sum(rows, (row) => row[field] * row.purchases) / sum(rows, (row) => row.purchases);
  const bias = sum(rows, overpromise) / rows.length;
  const count = (outcome) => `${whole(rows.filter((row) => verdict(row) === outcome).length)} of ${whole(rows.length)}`;
  return panel(
    "backtest-summary",
    "Under the advice",
    note("Each supplier was planned with only what was known at an earlier date, then met its real sales since."),
    facts([
      [`Service promised, suppliers weighed by demand ${PERIOD}s`, level(weighted("promised_service_level"))],
      ["Service realised", level(weighted("realised_service_level"))],
    ]),
    facts([
      ["Suppliers within the 90% range", count("Within range")],
      ["Below it", count("Below range")],
      ["Above it", count("Above range")],
      ["Mean error", points(sum(rows, (row) => Math.abs(overpromise(row))) / rows.length)],
      [bias > 0 ? "Too hopeful on average by" : "Too cautious on average by", points(Math.abs(bias))],
    ]),
    note("In these averages every supplier counts equally. One with few sales can be far off by chance."),
  );
}

function backtestChart(rows) {
  const surplus = (row) => -100 * overpromise(row);
  const spot = (row) => [Math.log10(row.purchases || 1), surplus(row)];
  const x = logAxis(`Demand ${PERIOD}s in the test`, Math.max(...rows.map((row) => row.purchases)));
  const y = numberAxis("Realised less promised, points", [0, ...rows.map(surplus)]);
  const legend = [
    ["dot recommended", "A supplier"],
    ["line target", "Promise kept exactly"],
  ];
  const tip = (row) =>
    `${row.supplier_id}: promised ${level(row.promised_service_level)}, realised ${level(row.realised_service_level)}`;
  const picture = chart({ x, y, legend, description: "Realised less promised service, by supplier" }, (marks) => [
    marks.across("target", 0),
    rows.map((row) => marks.dot("recommended", spot(row), tip(row), 4)),
  ]);
  return panel("backtest-chart", "Outcome against promise", picture);
}

export function backtestSection(supplier) {
  const rows = rowsOf(supplier, "backtest");
  const title = "Did the promise come true?";
  if (!rows.length) {
    return supplier.backtest_skipped && section("backtest", title, note(`Not tested. ${supplier.backtest_skipped}`));
  }
  const [{ cut_date, test_days, products, products_left_out }] = rows;
  return section(
    "backtest",
    title,
    note(
      `${counted(products, "product")} planned with only what was known on ${day(cut_date)}, `,
      `then replayed on the real sales of the next ${counted(test_days, "day")}. `,
      products_left_out > 0 && `Left out as not yet on sale: ${whole(products_left_out)}.`,
    ),
    table([ruleColumn, ...backtestColumns], rows),
  );
}
