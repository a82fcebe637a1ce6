// The promise in every measure, whichever the target is in: service, what is expected to be lost, and what is paid.

import { hasNow, PERIOD, totalOf } from "./data.js";
import { note, panel, section, tile } from "./elements.js";
import { LEAST_MONEY, level, whole } from "./format.js";
import { FEW_ROWS, numberColumn, supplierColumn, table, withFigures } from "./table.js";
import { largestFirst } from "./work.js";

const share = (value) => level(value);
const figure = (label, field, format = whole) => ({ label, field, format });
const SERVICE_FIGURES = [
  figure(`Demand ${PERIOD}s met`, "demand_day_service", share),
  figure("Units supplied", "fill_rate", share),
  figure("Sales made, in money", "value_service", share),
  figure("Best-sellers' service", "best_seller_service", share),
  figure("Sales lost a year", "yearly_lost_sales"),
  figure("Margin lost a year", "yearly_lost_margin"),
];
const PAID_FIGURES = [
  figure("Paid for goods a year", "yearly_goods"),
  figure("Saved by price breaks", "yearly_discounts"),
  figure("Freight", "yearly_freight"),
  figure("Line costs", "yearly_line_costs"),
];
const MEANINGS =
  "Money is at the selling price, or at cost where none is given. " +
  "Service is that of an average year. Losses are a larger share of sales, since the busiest years lose the most. " +
  "The best-sellers are the fewest products that make up half of a supplier's sales.";

/** Plans of earlier versions lack these figures. */
const hasPromise = (supplier) => supplier.recommended_value_service != null;

export function promisePanel(supplier) {
  if (!hasPromise(supplier)) return null;
  const [now, recommended] = ["current", "recommended"].map((policy) => (row) => supplier[`${policy}_${row.field}`]);
  const rows = [
    ...SERVICE_FIGURES.filter((row) => recommended(row) != null),
    ...PAID_FIGURES.filter((row) => now(row) >= LEAST_MONEY || recommended(row) >= LEAST_MONEY),
  ];
  const column = (label, value) => ({ label, kind: "number", show: (row) => row.format(value(row)) });
  const columns = [
    { label: "Figure", kind: "text", show: (row) => row.label },
    ...(hasNow(supplier) ? [column("Now", now)] : []),
    column("Recommended", recommended),
  ];
  return panel("promise", "The promise, in every measure", table(columns, rows), note(MEANINGS));
}

export function promiseSection(planned) {
  const rows = largestFirst(planned.filter(hasPromise), "recommended_yearly_lost_sales");
  const columns = SERVICE_FIGURES.map((row) => numberColumn(row.label, `recommended_${row.field}`, row.format));
  const list = table(withFigures([supplierColumn, ...columns], rows), rows, { pageRows: FEW_ROWS });
  return rows.length > 0 && section("promise", "The promise, in every measure", note(MEANINGS), list);
}

/** What all suppliers together are expected to lose. */
export function lossTiles(planned) {
  const lossTile = (id, label, field) => {
    const known = planned.filter((supplier) => supplier[`recommended_${field}`] != null);
    const now = known.every((supplier) => supplier[`current_${field}`] != null) && totalOf(known, `current_${field}`);
    return (
      known.length > 0 &&
      tile(
        id,
        label,
        whole(totalOf(known, `recommended_${field}`)),
        "under the advice",
        now !== false && `; now ${whole(now)}`,
      )
    );
  };
  return [
    lossTile("lost-sales", "Sales lost a year", "yearly_lost_sales"),
    lossTile("lost-margin", "Margin lost a year", "yearly_lost_margin"),
  ];
}
