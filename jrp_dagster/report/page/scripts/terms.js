// The product's and the supplier's terms, checked against an order as it is edited.

import { detailOf, PAGE, sum } from "./data.js";
import { amount, counted, exactly, level, misses, percent, sixPlaces, timesOf, twoPlaces, whole } from "./format.js";

const stockPosition = (product) => product.on_hand - product.committed + product.on_order;

/** Days that stock, open orders and the line last; null if no demand is expected. */
export function coverDays(draft, id) {
  const [proposal, product, quantity] = [draft.proposal.get(id), draft.product(id), draft.quantity(id) ?? 0];
  if (proposal?.cover_days != null && quantity === proposal.quantity) return proposal.cover_days;
  const forecast = detailOf(draft.supplier).demand_forecast.find((row) => row.product_id === id);
  const weeks = forecast?.means.slice(0, 52) ?? [7 * (product.expected_daily_units ?? 0)];
  const total = sum(weeks, Number);
  if (!(total > 0)) return null;
  const daysOf = (units) => {
    const rounds = Math.floor(Math.max(units, 0) / total);
    let [left, week] = [Math.max(units, 0) - rounds * total, 0];
    while (week < weeks.length - 1 && left > weeks[week]) left -= weeks[week++];
    return 7 * (rounds * weeks.length + week + (left > 0 ? left / weeks[week] : 0));
  };
  // The published cover also knows of customers' orders, so an edit moves it rather than replaces it.
  const offset =
    proposal?.cover_days == null ? 0 : proposal.cover_days - daysOf(stockPosition(product) + proposal.quantity);
  return Math.max(0, daysOf(stockPosition(product) + quantity) + offset);
}

/** The next valid quantity up or down. */
export function stepped({ moq, lot_size: lot }, units, up) {
  if (up) return units < moq ? moq : sixPlaces(moq + (Math.floor(timesOf(units - moq, lot)) + 1) * lot);
  return units <= moq ? 0 : sixPlaces(moq + (Math.ceil(timesOf(units - moq, lot)) - 1) * lot);
}

export function lineProblems(draft, id) {
  const [product, units] = [draft.product(id), draft.quantity(id)];
  const part = product.planning_unit;
  const wanted = part < 1 ? `a multiple of ${exactly(part)}` : "a whole number of units";
  if (units == null) return [`Enter ${wanted}, or 0 to leave the line out.`];
  if (units === 0) return [];
  const { moq, lot_size: lot, units_per_purchase_unit: pack, max_stock: most, shelf_life_days: life } = product;
  const nearest = `order ${exactly(stepped(product, units, false))} or ${exactly(stepped(product, units, true))}`;
  const [after, more] = [stockPosition(product) + units, units > draft.proposed(id)];
  const aboveMoq = timesOf(moq, lot) % 1 ? ` above the MOQ of ${exactly(moq)}` : "";
  const offLot = units >= moq && timesOf(units - moq, lot) % 1 > 0;
  return [
    units < moq && `Below the MOQ of ${exactly(moq)}.`,
    offLot && `Not a whole lot of ${exactly(lot)}${aboveMoq}: ${nearest}.`,
    pack !== 1 && timesOf(units, pack) % 1 > 0 && `Splits a pack of ${exactly(pack)}.`,
    // The proposal keeps these two as of the day of the order, by when more has sold.
    more && most != null && after > most && `Brings stock to ${exactly(after)}, over its maximum of ${exactly(most)}.`,
    more && life != null && coverDays(draft, id) > life && `Would outlast its shelf life of ${counted(life, "day")}.`,
  ].filter(Boolean);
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
      const short = lines.length > 0 && value < minimum - 1e-6;
      return {
        label,
        value,
        minimum,
        format,
        problem: short && `${format(minimum - value)} below the minimum ${name}.`,
      };
    });
}

export const containerLimits = (supplier) =>
  [
    ["volume", supplier.container_volume, "m³"],
    ["weight", supplier.container_weight, "kg"],
  ].filter(([, capacity]) => capacity);

export const containerCount = (loads) => new Set(loads.map((load) => load.container_number)).size;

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
  const broken = draft.productIds.filter((id) => lineProblems(draft, id).length);
  const named = broken.slice(0, 3).join(", ") + (broken.length > 3 ? ` and ${whole(broken.length - 3)} more` : "");
  return [
    broken.length > 0 && `Check the ${broken.length > 1 ? "quantities" : "quantity"} of ${named}.`,
    ...minimums(draft).map((minimum) => minimum.problem),
    ...containerProblems(draft),
  ].filter(Boolean);
}
