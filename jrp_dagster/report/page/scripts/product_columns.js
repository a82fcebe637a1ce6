// The columns that lists of products share.

import { sparkline } from "./chart.js";
import { sum } from "./data.js";
import { barPeriod } from "./demand.js";
import { html } from "./elements.js";
import { amount, estimated, safetyDays, TOLERANCE } from "./format.js";
import { numberColumn } from "./table.js";

export const PATTERN_NAMES = {
  regular: "Regular",
  sporadic: "Sporadic",
  thin: "Thin history",
  discontinued: "Discontinued",
  never_sold: "Never sold",
};

export const daysChanged = (product) =>
  product.current_safety_days != null &&
  Math.abs((product.recommended_safety_days ?? product.current_safety_days) - product.current_safety_days) > TOLERANCE;

export const daysColumns = [
  numberColumn("Safety days now", "current_safety_days", safetyDays),
  numberColumn("Safety days recommended", "recommended_safety_days", (days, product) =>
    html(daysChanged(product) ? "strong" : "span", {}, safetyDays(days)),
  ),
];

export const reorderPointColumn = numberColumn("Reorder point", "reorder_point_units", estimated);

function historyCell({ history, pattern, best_seller: isBestSeller }) {
  return [
    history && sparkline(history, `Sales per ${barPeriod()}, at most ${amount(Math.max(...history))} units`),
    pattern != null && pattern !== "regular" && html("span", { class: "description" }, PATTERN_NAMES[pattern]),
    isBestSeller && html("span", { class: "description" }, "Best-seller"),
  ];
}

export const historyColumn = {
  label: "Sales history",
  kind: "text",
  value: (row) => -sum(row.history ?? [], Number),
  show: historyCell,
};
