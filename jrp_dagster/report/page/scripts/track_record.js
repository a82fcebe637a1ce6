// The track record: what has happened since the plan, as far as the counts show it.

import { chart, dateAxis, numberAxis } from "./chart.js";
import { recordOf, report, rowsOf, sum, totalOf } from "./data.js";
import { badge, facts, heading, note, panel, panels, section, tile, tiles } from "./elements.js";
import {
  axisPercent,
  counted,
  dateOf,
  day,
  dayNumber,
  decimals,
  MISSING,
  numberFormat,
  percent,
  whole,
} from "./format.js";
import { LIST_ROWS, numberColumn, supplierColumn, table, textColumn } from "./table.js";

const VERDICTS = {
  below_promise: ["bad", "Under its promise"],
  in_line: ["good", "In line"],
  unknown: ["info", "Not known"],
};

const signedPercent = numberFormat({ style: "percent", ...decimals(0), signDisplay: "exceptZero" });
const estimate = numberFormat({ style: "percent", ...decimals(1) });
const lateShare = (row) => (row.deliveries > 0 ? row.late_deliveries / row.deliveries : null);
const lateText = (row) => (row.deliveries > 0 ? `${whole(row.late_deliveries)} of ${whole(row.deliveries)}` : MISSING);

const HOW_ESTIMATED =
  "Service is an estimate. Counts, deliveries and sales show when a shelf was empty or sold out, " +
  "and the product's other days what was wanted then.";

export function recordView() {
  const rows = report.track_record;
  if (!rows.length) {
    return [
      heading("No track record yet"),
      note("It begins with the first pass on a later stock date than the plan's."),
    ];
  }
  const under = rows.filter((row) => row.verdict === "below_promise").length;
  const judged = rows.filter((row) => row.verdict !== "unknown").length;
  const title = under
    ? `${whole(under)} of ${counted(rows.length, "supplier")} ${under === 1 ? "is" : "are"} clearly under the promise`
    : judged
      ? "No supplier is clearly under its promise"
      : "The counts do not show the service yet";
  const columns = [
    supplierColumn,
    numberColumn("Service promised", "promised_service_level", estimate),
    numberColumn("Service given", "estimated_service_level", estimate),
    numberColumn("Demand lost", "lost_value"),
    numberColumn("Stock planned", "promised_inventory_value"),
    numberColumn("Stock held", "inventory_value"),
    numberColumn("Forecast bias", "forecast_bias", signedPercent),
    numberColumn("Lines late", lateShare, (_, row) => lateText(row)),
    numberColumn("Advice ordered", "ordered_share", percent),
    textColumn("Outcome", "verdict", (row) => badge(...VERDICTS[row.verdict])),
  ];
  return [
    heading(title),
    recordSummary(rows),
    section("record-suppliers", "Suppliers", table(columns, rows, { pageRows: LIST_ROWS })),
  ];
}

export function recordSection(supplier) {
  const row = recordOf(supplier);
  return row && section("record", "Track record", recordSummary([row]));
}

/** The weeks of all these suppliers together. */
function recordWeeks(rows) {
  const weeks = new Map();
  for (const week of rows.flatMap((row) => rowsOf(row, "service_weeks"))) {
    const total = weeks.get(week.week_end) ?? { week_end: week.week_end, demand: 0, short: 0, inventory_value: 0 };
    for (const field of ["demand", "short", "inventory_value"]) total[field] += week[field] ?? 0;
    weeks.set(week.week_end, total);
  }
  return [...weeks.values()].sort((a, b) => dayNumber(a.week_end) - dayNumber(b.week_end));
}

function recordSummary(rows) {
  const mean = (field, weight) => {
    const given = rows.filter((row) => row[field] != null);
    const weights = sum(given, weight);
    return weights > 0 ? sum(given, (row) => row[field] * weight(row)) / weights : null;
  };
  const total = (field) => totalOf(rows, field);
  const demand = (row) => sum(rowsOf(row, "service_weeks"), (week) => week.demand);
  const [promised, shown] = [mean("promised_service_level", demand), mean("counted_share", demand)];
  const [first] = rows.map((row) => row.first_date).sort();
  const lines = { deliveries: total("deliveries"), late_deliveries: total("late_deliveries") };
  const weeks = recordWeeks(rows);
  return [
    note(
      `From ${day(first)} to ${day(rows[0].last_date)}. ${HOW_ESTIMATED} `,
      shown != null && `The counts cover ${percent(shown)} of the demand.`,
    ),
    tiles(
      tile(
        "record-service",
        "Service given",
        estimate(mean("estimated_service_level", demand)),
        `${estimate(promised)} was promised`,
      ),
      tile(
        "record-stock",
        "Stock held",
        whole(total("inventory_value")),
        `${whole(total("promised_inventory_value"))} was planned`,
      ),
      tile(
        "record-ordered",
        "Advice ordered",
        percent(mean("ordered_share", (row) => row.advised_value)),
        `of ${whole(total("advised_value"))} proposed`,
      ),
      tile("record-late", "Order lines late", lateText(lines), "as far as receipts and counts show"),
    ),
    facts(
      [
        ["Demand lost, at cost", whole(total("lost_value"))],
        rows.length === 1 && ["Service in the last 13 weeks", estimate(rows[0].recent_service_level)],
        rows.length === 1 && ["Forecast against demand", signedPercent(rows[0].forecast_bias)],
      ].filter(Boolean),
    ),
    weeks.length > 1 &&
      panels(
        weeklyPanel("Service", weeks, (week) => (week.demand > 0 ? 1 - week.short / week.demand : null), promised),
        weeklyPanel("Stock", weeks, (week) => week.inventory_value, total("promised_inventory_value")),
      ),
  ];
}

function weeklyPanel(what, weeks, value, planned) {
  const spots = weeks.map((week) => [dayNumber(week.week_end), value(week)]).filter(([, y]) => y != null);
  if (!spots.length) return null;
  const isService = what === "Service";
  const values = [isService ? 1 : 0, ...spots.map(([, y]) => y), ...(planned == null ? [] : [planned])];
  const x = dateAxis("Week ending", weeks[0].week_end, weeks.at(-1).week_end);
  const y = isService ? numberAxis("Service", values, axisPercent) : numberAxis("Stock value", values);
  const legend = [
    ["line recommended", isService ? "Given" : "Held"],
    planned != null && ["line target", isService ? "Promised" : "Planned"],
  ].filter(Boolean);
  const tip = ([at, figure]) => `Week to ${day(dateOf(at))}: ${(isService ? estimate : whole)(figure)}`;
  const title = `${what}, week by week`;
  const picture = chart({ x, y, legend, description: title }, (marks) => [
    planned != null && marks.across("target", planned),
    marks.line("recommended", spots),
    spots.map((spot) => marks.dot("recommended", spot, tip(spot), 2.5)),
  ]);
  return panel(`record-${what.toLowerCase()}-chart`, title, picture);
}
