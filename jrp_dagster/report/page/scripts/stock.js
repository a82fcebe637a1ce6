// What the advice does to stock, told the same way for all suppliers and for one supplier's products.

import { isNetwork, PERIOD, runsById, settingsOf, stockChange, sum } from "./data.js";
import { change, html, tile, tiles } from "./elements.js";
import { counted, LEAST_MONEY, LEAST_SHARE, percent, whole } from "./format.js";

export function stockTotals(rows) {
  const planned = rows.filter((row) => stockChange(row) != null);
  const [lower, higher] = [-1, 1].map((sign) => planned.filter((row) => sign * stockChange(row) > 0));
  return {
    now: sum(planned, (row) => row.current_inventory_value),
    recommended: sum(planned, (row) => row.recommended_inventory_value),
    freed: -sum(lower, stockChange),
    added: sum(higher, stockChange),
    lower: lower.length,
    higher: higher.length,
  };
}

export function stockHeadline({ now, recommended, lower, higher }) {
  const difference = Math.abs(recommended - now);
  if (difference < LEAST_MONEY) return "The advice leaves stock value as it is";
  const net = lower && higher ? "a net " : "";
  const share = now > 0 ? ` (${difference / now < LEAST_SHARE ? "under 0.1%" : percent(difference / now)})` : "";
  if (recommended < now)
    return ["The advice frees ", net, html("span", { class: "freed" }, whole(difference)), ` of stock${share}`];
  return ["The advice needs ", net, html("span", { class: "added" }, whole(difference)), ` more stock${share}`];
}

/** `parts` names what the totals were summed over: "supplier" or "product". */
export function stockTiles(totals, parts) {
  const freed = html("span", { class: totals.lower ? "freed" : null }, whole(totals.freed));
  return tiles(
    tile("stock-now", "Stock value now", whole(totals.now), "under today's rule"),
    tile("stock-freed", "Freed", freed, `from ${counted(totals.lower, parts)}`),
    tile("stock-added", "Added", change(totals.added), `for ${counted(totals.higher, parts)}`),
    tile("stock-recommended", "Stock value recommended", whole(totals.recommended), "under the advice"),
  );
}

const STOCK_MEANINGS = {
  settled: "once a rule has taken effect, whatever is on the shelf today",
  today: "over the planning horizon, starting from what is on the shelf today",
};
const SERVICE_MEANINGS = {
  purchases: `the share of demand ${PERIOD}s (${PERIOD}s with any demand for a product) met in full from stock`,
  fill_rate: "the share of units asked for that are supplied from stock",
  value: "the share of demand, in money, that is supplied from stock",
};

export function definitions(suppliers) {
  const meanings = (texts, key) => [...new Set(suppliers.map((s) => texts[key(s)]))].join("; for other suppliers, ");
  const start = (supplier) => settingsOf(runsById.get(supplier.run_id)).start ?? "settled";
  return html(
    "p",
    { id: "definitions", class: "note" },
    `Stock value is the average stock held${isNetwork ? " or in transit between locations" : ""}, at unit cost, ${meanings(STOCK_MEANINGS, start)}. `,
    `Service is ${meanings(SERVICE_MEANINGS, (supplier) => supplier.service_measure)}, for products still being ordered.`,
  );
}
