// The advice beside two rules that any buyer could use, each run from lean to generous on the real sales.

import { chart, numberAxis } from "./chart.js";
import { PERIOD, sum } from "./data.js";
import { html, note, section } from "./elements.js";
import { axisPercent, compact, counted, LEAST_SHARE, percent, signed, whole } from "./format.js";
import { table } from "./table.js";

const RIVAL_NAMES = {
  uniform_days: "The same days for all",
  textbook: "Textbook order-up-to",
  drp: "DRP",
  tuned_drp: "DRP with a tuned hub",
};
export const POLICY_NAMES = { recommended: "Recommended", ...RIVAL_NAMES, current: "Today's rule" };
const MEASURES = {
  purchases: { name: `Demand ${PERIOD}s met`, field: "realised_service_level", format: axisPercent },
  units: { name: "Units supplied", field: "realised_fill_rate", format: axisPercent },
  money: { name: "Sales made, in money", field: "realised_value_service", format: axisPercent },
};
// The backtests of earlier versions have this curve instead of the one in money.
const CURVES = { ...MEASURES, lost: { name: "Money lost, at cost", field: "realised_lost_value", format: compact } };
const ABOUT_DRP =
  " DRP (distribution requirements planning) refills each location to its own textbook level, with one safety factor" +
  " for all. A tuned hub has a factor of its own, the best in hindsight.";

const rivalsOf = (gains) =>
  gains.some((row) => row.rival.endsWith("drp")) ? ["drp", "tuned_drp"] : ["uniform_days", "textbook"];

/** The stock that the advice needs against a rival's, summed over the rows' suppliers. */
function gain(rows) {
  const rival = sum(rows, (row) => row.rival_inventory_value);
  if (!(rival > 0)) return "no level in common";
  const difference = sum(rows, (row) => row.inventory_value) - rival;
  if (Math.abs(difference / rival) < LEAST_SHARE) return "the same stock";
  const suppliers =
    rows.length > 1
      ? `; less at ${whole(rows.filter((row) => row.stock_ratio < 1).length)} of ${counted(rows.length, "supplier")}`
      : "";
  return [
    html(
      "strong",
      { class: difference < 0 ? "freed" : "added" },
      `${percent(Math.abs(difference / rival))} ${difference < 0 ? "less" : "more"} stock`,
    ),
    html("span", { class: "description" }, signed(difference), suppliers),
  ];
}

function gainsTable(gains) {
  const against = (rival) => ({
    label: `Against ${RIVAL_NAMES[rival].replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}`,
    kind: "text",
    show: ({ measure }) => gain(gains.filter((row) => row.rival === rival && row.measure === measure)),
  });
  const columns = [
    { label: "At equal", kind: "text", show: ({ measure }) => MEASURES[measure].name },
    ...rivalsOf(gains).map(against),
  ];
  return table(
    columns,
    Object.keys(MEASURES).map((measure) => ({ measure })),
  );
}

export function rivalsSection(gains, ...curves) {
  const how = note(
    "Each rule was run from lean to generous on the real sales, under the same supplier terms. ",
    "This is the stock that the advice needed to do as well as each.",
    rivalsOf(gains).includes("drp") && ABOUT_DRP,
  );
  return section("rivals", "Is it better than a simple rule?", how, gainsTable(gains), curves);
}

export function frontierCurves(points) {
  const names = { ...POLICY_NAMES, recommended: "The advice" };
  const curves = Object.entries(CURVES).map(([measure, { name, field, format }]) => {
    const known = points.filter((point) => point[field] != null && point.realised_inventory_value != null);
    if (!known.length) return null;
    const spot = (point) => [point[field], point.realised_inventory_value];
    const x = numberAxis(
      name,
      known.map((point) => point[field]),
      format,
      3,
    );
    const y = numberAxis("Stock value", [0, ...known.map((point) => point.realised_inventory_value)]);
    const policies = Object.keys(names).filter((policy) => known.some((point) => point.policy === policy));
    const legend = policies.map((policy) => [`${policy === "current" ? "dot" : "line"} ${policy}`, names[policy]]);
    const tip = (point) =>
      `${names[point.policy]}: ${format(point[field])} with stock value ${whole(point.realised_inventory_value)}`;
    const picture = chart({ x, y, legend, small: true, description: `Stock against ${name.toLowerCase()}` }, (marks) =>
      policies.map((policy) => {
        const own = known.filter((point) => point.policy === policy);
        return [
          marks.line(policy, own.map(spot)),
          own.map((point) => marks.dot(policy, spot(point), tip(point), policy === "current" ? 5 : 2.5)),
        ];
      }),
    );
    return html("div", { id: `curves-${measure}`, class: "panel" }, picture);
  });
  return [html("div", { class: "panels three" }, curves), note("A lower curve does as well with less stock.")];
}
