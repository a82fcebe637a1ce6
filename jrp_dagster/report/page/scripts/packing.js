// Loading an edited order into containers in whole lots. A container is a Map of product to units.

import { byId, sum } from "./data.js";
import { sixPlaces, timesOf, TOLERANCE } from "./format.js";

/** The shares of a container's volume and weight that units of a product take. */
const sharesOf = (supplier, product, units) => [
  (units * (product.unit_volume ?? 0)) / (supplier.container_volume || Infinity),
  (units * (product.unit_weight ?? 0)) / (supplier.container_weight || Infinity),
];

const usedOf = (supplier, container) =>
  [0, 1].map((limit) => sum([...container], ([product, units]) => sharesOf(supplier, product, units)[limit]));

const MOST_CONTAINERS = 500; // a slip of the finger must not freeze the page

/** Loads units into the first containers with room, and adds containers as needed. False if they cannot be loaded. */
function stow(supplier, containers, product, units) {
  const lotFits = Math.max(...sharesOf(supplier, product, product.lot_size)) <= 1 + TOLERANCE;
  const lot = lotFits ? product.lot_size : (product.planning_unit ?? 1);
  const lots = Math.floor(timesOf(units, lot));
  const rest = sixPlaces(units - lots * lot);
  for (const [size, wanted] of [
    [rest, rest ? 1 : 0],
    [lot, lots],
  ]) {
    const shares = sharesOf(supplier, product, size);
    for (let at = 0, left = wanted; left > 0; at++) {
      if (at === MOST_CONTAINERS) return false;
      const container = (containers[at] ??= new Map());
      const room = usedOf(supplier, container).map((used, limit) =>
        shares[limit] ? Math.floor((1 + TOLERANCE - used) / shares[limit]) : left,
      );
      const pieces = Math.min(left, ...room);
      if (pieces > 0) container.set(product, sixPlaces((container.get(product) ?? 0) + pieces * size));
      else if (!container.size) return false;
      left -= Math.max(pieces, 0);
    }
  }
  return true;
}

/** The proposed loads changed as little as possible, unless loading afresh saves a container. Null if none will do. */
export function pack(supplier, lines, proposedLoads) {
  const bulk = ({ product }) => Math.max(...sharesOf(supplier, product, product.lot_size));
  const bulkiestFirst = [...lines].sort((a, b) => bulk(b) - bulk(a));

  function loaded(loads) {
    const left = new Map(lines.map(({ product, quantity }) => [product.product_id, { product, units: quantity }]));
    let containers = [];
    for (const load of loads) {
      const line = left.get(load.product_id);
      const units = Math.min(load.quantity, line?.units ?? 0);
      if (!units) continue;
      (containers[load.container_number] ??= new Map()).set(line.product, units);
      line.units = sixPlaces(line.units - units);
    }
    containers = containers.filter(Boolean);
    const stowed = ({ product }) => stow(supplier, containers, product, left.get(product.product_id).units);
    return bulkiestFirst.every(stowed) ? containers : null;
  }

  const [kept, afresh] = [loaded(proposedLoads), loaded([])];
  return kept && afresh && afresh.length < kept.length ? afresh : kept;
}

/** Rows like those of `container_loads`. */
export function loadRows(supplier, containers) {
  return containers.flatMap((container, at) =>
    [...container]
      .sort(([a], [b]) => byId(a, b))
      .map(([product, quantity]) => ({
        supplier_id: supplier.supplier_id,
        container_number: at + 1,
        product_id: product.product_id,
        description: product.description,
        lots: quantity / product.lot_size,
        quantity,
        volume: quantity * (product.unit_volume ?? 0),
        weight: quantity * (product.unit_weight ?? 0),
      })),
  );
}
