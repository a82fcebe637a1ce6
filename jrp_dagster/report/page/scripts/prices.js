// What a line and an order cost to buy, as in model/ordering/pricing.py. A product's `breaks` are [units, price].

import { MONEY_TOLERANCE, sixPlaces, timesOf, TOLERANCE } from "./format.js";

/** The price of every unit of a line of this size. */
export const priceOf = ({ breaks, unit_cost: cost }, units) =>
  breaks?.findLast(([least]) => units >= least - TOLERANCE)?.[1] ?? cost;

/** The smallest larger line of whole lots that has a lower price, as { units, cost }; undefined if there is none. */
export function nextBreak(product, units) {
  const { breaks, moq, lot_size: lot } = product;
  return (breaks ?? [])
    .map(([least]) => sixPlaces(moq + Math.max(0, Math.ceil(timesOf(least - moq, lot))) * lot))
    .map((line) => ({ units: line, cost: priceOf(product, line) }))
    .find((offer) => offer.units > units && offer.cost < priceOf(product, Math.max(units, moq)));
}

export const freightOn = ({ freight_cost: cost, free_freight_from: free }, value) =>
  value < (free ?? Infinity) - MONEY_TOLERANCE ? (cost ?? 0) : 0;
