// The product's and the supplier's terms, checked against an order as it is edited.

import { distinct, PAGE, rowsAt, sum } from "./data.js";
import { checkQuantities, unreadable } from "./edits.js";
import {
  amount,
  counted,
  exactly,
  level,
  misses,
  MONEY_TOLERANCE,
  percent,
  price,
  sixPlaces,
  timesOf,
  twoPlaces,
  whole,
} from "./format.js";
import { nextBreak } from "./prices.js";

const WEEKS_A_YEAR = 52;

const stockPosition = (product) => product.on_hand - product.committed + product.on_order;

/** Days that stock, open orders and the product's lines last; null if no demand is expected. */
export function coverDays(draft, product, quantity = draft.total(product)) {
  const [proposal, proposed] = [draft.proposalFor(product), draft.proposedTotal(product)];
  if (proposal?.cover_days != null && quantity === proposed) return proposal.cover_days;
  const [forecast] = rowsAt(draft.supplier, "demand_forecast", product.product_id);
  const weeks = forecast?.means.slice(0, WEEKS_A_YEAR) ?? [7 * (product.expected_daily_units ?? 0)];
  const total = sum(weeks, Number);
  if (!(total > 0)) return null;
  const daysOf = (units) => {
    const rounds = Math.floor(Math.max(units, 0) / total);
    let [left, week] = [Math.max(units, 0) - rounds * total, 0];
    while (week < weeks.length - 1 && left > weeks[week]) left -= weeks[week++];
    return 7 * (rounds * weeks.length + week + (left > 0 ? left / weeks[week] : 0));
  };
  // The published cover also knows of customers' orders, so an edit moves it rather than replaces it.
  const offset = proposal?.cover_days == null ? 0 : proposal.cover_days - daysOf(stockPosition(product) + proposed);
  return Math.max(0, daysOf(stockPosition(product) + quantity) + offset);
}

/** The next valid quantity up or down. */
function stepped({ moq, lot_size: lot }, units, up) {
  if (up) return units < moq ? moq : sixPlaces(moq + (Math.floor(timesOf(units - moq, lot)) + 1) * lot);
  return units <= moq ? 0 : sixPlaces(moq + (Math.ceil(timesOf(units - moq, lot)) - 1) * lot);
}

/** A line's next quantity up or down that makes the product's total valid. */
export function steppedLine(draft, key, up) {
  const product = draft.product(key);
  const elsewhere = draft.total(product) - (draft.quantity(key) ?? 0);
  return Math.max(0, sixPlaces(stepped(product, draft.total(product), up) - elsewhere));
}

/** Checks maximum stock and shelf life above the proposal only, which keeps them as of the day of the order. */
function limitProblems(draft, product, units) {
  if (units <= draft.proposedTotal(product)) return [];
  const { max_stock: most, shelf_life_days: life } = product;
  const after = stockPosition(product) + units;
  return [
    most != null && after > most && `Brings stock to ${exactly(after)}, over its maximum of ${exactly(most)}.`,
    life != null &&
      coverDays(draft, product, units) > life &&
      `Would outlast its shelf life of ${counted(life, "day")}.`,
  ].filter(Boolean);
}

export function lineProblems(draft, key) {
  const product = draft.product(key);
  if (draft.quantity(key) == null) return [unreadable(product)];
  if (draft.quantity(key) === 0) return [];
  const [units, { moq, lot_size: lot, units_per_purchase_unit: pack }] = [draft.total(product), product];
  const nearest = () => `order ${exactly(stepped(product, units, false))} or ${exactly(stepped(product, units, true))}`;
  const aboveMoq = timesOf(moq, lot) % 1 ? ` above the MOQ of ${exactly(moq)}` : "";
  const offLot = units >= moq && timesOf(units - moq, lot) % 1 > 0;
  const problems = [
    units < moq && `Below the MOQ of ${exactly(moq)}.`,
    offLot && `Not a whole lot of ${exactly(lot)}${aboveMoq}: ${nearest()}.`,
    pack !== 1 && timesOf(units, pack) % 1 > 0 && `Splits a pack of ${exactly(pack)}.`,
    ...limitProblems(draft, product, units),
  ].filter(Boolean);
  const isSplit = problems.length > 0 && units !== draft.quantity(key);
  return isSplit ? [`All places together get ${exactly(units)}.`, ...problems] : problems;
}

/** A sentence on the next lower price, if it is near or costs less in all, and limits on stock allow it. */
export function nearBreak(draft, product) {
  const [units, now] = [draft.total(product), draft.unitCost(product)];
  const next = units > 0 && nextBreak(product, units);
  if (!next || limitProblems(draft, product, next.units).length) return null;
  if (next.units > PAGE.nearBreak * units && next.units * next.cost > units * now) return null;
  return (
    `A price break is near: ${exactly(next.units - units)} more bring the price to ${price(next.cost)}, ` +
    `so that ${exactly(next.units)} cost ${twoPlaces(next.units * next.cost)} against ${twoPlaces(units * now)}.`
  );
}

/** A row of `PAGE.minimums` in words, such as "weight, kg". */
export const minimumName = ({ measure, unit }) => (unit && unit !== measure ? `${measure}, ${unit}` : measure);

/** Each of the supplier's minimums as { label, value, minimum, format, problem }. */
export function minimums(draft) {
  const { supplier, lines } = draft;
  return PAGE.minimums
    .filter(({ term }) => supplier[term] > 0)
    .map((least) => {
      const { term, measure, per_unit: perUnit } = least;
      const [label, minimum] = [`Order ${minimumName(least)}`, supplier[term]];
      const [format, name] = perUnit ? [measure === "value" ? twoPlaces : amount, measure] : [whole, "number of units"];
      const value = sum(lines, (line) => line[measure] ?? line.quantity * (perUnit ? line.product[perUnit] : 1));
      const short = lines.length > 0 && value < minimum - MONEY_TOLERANCE;
      const problem = short && `${format(minimum - value)} below the minimum ${name}.`;
      return { label, value, minimum, format, problem };
    });
}

export const containerLimits = (supplier) =>
  [
    ["volume", supplier.container_volume, "m³"],
    ["weight", supplier.container_weight, "kg"],
  ].filter(([, capacity]) => capacity);

export const containerCount = (loads) => distinct(loads, "container_number").length;

/** As in the plan, the minimum fill is of all the order's containers together. */
export function containerProblems({ supplier, loads }) {
  if (!loads) return ["The order cannot be loaded into containers."];
  const count = containerCount(loads);
  const fills = containerLimits(supplier).map(([field, size]) => sum(loads, (load) => load[field]) / (count * size));
  if (!count || !fills.length) return [];
  const [fill, { min_fill: least, max_containers: most }] = [Math.max(...fills), supplier];
  return [
    most > 0 && count > most && `Takes ${counted(count, "container")}; the supplier allows ${whole(most)}.`,
    misses(fill, least) &&
      `Fills ${level(fill, least)} of ${counted(count, "container")}; the minimum is ${percent(least)}.`,
  ].filter(Boolean);
}

export function orderProblems(draft) {
  const broken = draft.keys.filter((key) => lineProblems(draft, key).length);
  return [
    checkQuantities([...new Set(broken.map((key) => draft.partsOf(key)[0]))]),
    ...minimums(draft).map((minimum) => minimum.problem),
    ...containerProblems(draft),
  ].filter(Boolean);
}
