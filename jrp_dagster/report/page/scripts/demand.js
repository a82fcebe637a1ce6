// One product's demand: its sales, the days that count for other than they sold, and the forecast with its range.

import { chart, dateAxis, numberAxis } from "./chart.js";
import { PERIOD, report } from "./data.js";
import { fill, note, panel, section, svg } from "./elements.js";
import { amount, dateOf, day, dayNumber, words } from "./format.js";
import { numberColumn, table, textColumn } from "./table.js";
import { WORK_ROWS } from "./work.js";

const ADJUSTMENT_NAMES = {
  reversed: "Reversed by a later return",
  return: "A return, set against the sale that it reverses",
  event: "An event or promotion",
  promotion: "A promotion, counted without its lift",
  like: "Borrowed from the product that it is like",
  stockout: "Out of stock",
  empty_shelf: "The shelf was empty",
  sold_out: "Sold out, so more may have been wanted",
  one_off: "A one-off",
};

const barWeeks = () => report.history_periods[0].bar_days / 7;

/** The oldest bar may be short. Weekly sales are dated by the last day of their week. */
function weeksOf({ first_date: from, last_date: to }) {
  const weeks = (dayNumber(to) - dayNumber(from) + 1) / 7;
  return Math.max(1, PERIOD === "week" ? Math.ceil(weeks) : weeks);
}

export const barPeriod = () => (barWeeks() === 1 ? "week" : `${barWeeks()} weeks`);

const whyAdjusted = (row) => ADJUSTMENT_NAMES[row.reason] ?? row.reason;

const countedAs = (units) => (units == null ? "left out" : amount(units));

/** The adjustments whose days in a row are one row, and a band on the chart, with their names in its legend. */
const SPELLS = { empty_shelf: "Empty shelf", promotion: "Promotion", like: "Borrowed sales" };

const isSpell = (row) => row.reason in SPELLS;

function comingPromotions(forecast) {
  return (forecast?.promoted ?? []).map(([last, lift]) => ({
    reason: "promotion",
    date: PERIOD === "week" ? last : dateOf(dayNumber(last) - 6),
    last_date: last,
    why: `A promotion, expected to sell ${amount(Number(lift))} times the usual`,
  }));
}

const daysOf = (row) => (row.last_date === row.date ? day(row.date) : `${day(row.date)} to ${day(row.last_date)}`);

export function demandSection(product, forecast, adjustments) {
  const columns = [
    textColumn(PERIOD === "day" ? "Day" : "Week ending", "date", daysOf),
    numberColumn("Sold", "quantity", amount),
    numberColumn("Counted as", "counted_quantity", countedAs),
    { label: "Why", kind: "prose", value: whyAdjusted, show: whyAdjusted },
  ];
  const list = table(columns, [...adjustments].reverse(), { pageRows: WORK_ROWS });
  return section(
    "history",
    forecast ? "Sales and forecast" : "Sales history",
    report.history_periods.length > 0 && (product.history || forecast)
      ? demandChart(product, forecast, adjustments)
      : note("No sales."),
    adjustments.length > 0 && panel("adjustments", `${words(PERIOD)}s that count for other than they sold`, list),
  );
}

/** In units a week, so that bars of several weeks and the forecast share a scale. */
function demandChart({ history }, forecast, adjustments) {
  const periods = history ? report.history_periods : [];
  const weekly = periods.map((period, i) => history[i] / weeksOf(period));
  const ahead = (field) =>
    (forecast?.[field] ?? []).map((units, week) => [dayNumber(forecast.first_date) + 7 * week - 3, units ?? 0]);
  const last = forecast ? dateOf(ahead("means").at(-1)[0] + 4) : report.history_periods.at(-1).last_date;
  const x = dateAxis("Date", report.history_periods[0].first_date, last);
  const y = numberAxis("Units a week", [0, ...weekly, ...(forecast?.highs ?? []), ...(forecast?.means ?? [])]);
  const spells = [...adjustments.filter(isSpell), ...comingPromotions(forecast)];
  const single = adjustments.filter((row) => !isSpell(row));
  const look = (row) => (row.reason === "sold_out" ? "sold_out" : "adjusted");
  const legend = [
    history && ["sold", barWeeks() === 1 ? "Sold" : `Sold, averaged over ${barPeriod()}`],
    ...Object.entries(SPELLS).map(
      ([kind, name]) => spells.some((row) => row.reason === kind) && [`band ${kind}`, name],
    ),
    single.some((row) => look(row) === "sold_out") && ["dot sold_out", "Sold out"],
    single.some((row) => look(row) === "adjusted") && ["dot adjusted", `Adjusted ${PERIOD}`],
    forecast && ["line recommended", "Forecast"],
    forecast?.highs && ["band recommended", "90% range of one week"],
  ].filter(Boolean);
  const barTop = ({ date }) => Math.max(0, weekly[periods.findIndex((period) => date <= period.last_date)] ?? 0);
  const tip = (row) =>
    `${day(row.date)}: sold ${amount(row.quantity)}, ${row.counted_quantity == null ? "" : "counted as "}${countedAs(row.counted_quantity)}. ${whyAdjusted(row)}`;
  const shade = (marks) => (row) => {
    const ends = [Math.max(x.low, dayNumber(row.date) - (PERIOD === "week" ? 6 : 0)), dayNumber(row.last_date) + 1];
    const band = marks.band(row.reason, ...[y.low, y.high].map((at) => ends.map((end) => [end, at])));
    return fill(band, {}, [svg("title", {}, `${daysOf(row)}: ${row.why ?? whyAdjusted(row)}`)]);
  };
  return chart({ x, y, legend, wide: true, description: "Units sold, net of returns, and expected" }, (marks) => [
    periods.map(({ first_date: from, last_date: to }, i) =>
      marks.bar(dayNumber(from), dayNumber(to) + 1, weekly[i], `${day(from)} to ${day(to)}: ${amount(history[i])}`),
    ),
    forecast?.highs && marks.band("recommended", ahead("lows"), ahead("highs")),
    forecast && marks.line("recommended", ahead("means")),
    spells.map(shade(marks)),
    single.map((row) => marks.dot(look(row), [dayNumber(row.date) + 0.5, barTop(row)], tip(row), 4.5)),
  ]);
}
