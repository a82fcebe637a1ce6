// A supplier's order as the buyer has edited it. In a network a product has a line for each place of delivery,
// and its price and its terms go by their total.

import { detailOf, groupBy, inOrder, productOf, productRows, remembering, rowsOf, sum } from "./data.js";
import { Edits } from "./edits.js";
import { dateOf, dayNumber, sixPlaces } from "./format.js";
import { loadRows, pack } from "./packing.js";
import { freightOn, priceOf } from "./prices.js";

export const lineKey = (id, place) => (place == null ? id : JSON.stringify([id, place]));

class Draft extends Edits {
  constructor(supplier) {
    const lines = rowsOf(supplier, "order_proposals");
    super(
      `order ${supplier.supplier_id}`,
      supplier.order_date,
      new Map(lines.map((line) => [lineKey(line.product_id, line.location), line])),
    );
    this.supplier = supplier;
    this.hasPlaces = lines.some((line) => line.location != null);
    this.proposedLines = groupBy(lines, (line) => line.product_id);
  }

  /** Splits a line's key into the product's id and the place of delivery. */
  partsOf(key) {
    const line = this.proposal.get(key);
    if (line) return [line.product_id, line.location];
    return this.hasPlaces ? JSON.parse(key) : [key, null];
  }

  knows(key) {
    return productRows(this.supplier, "products", this.partsOf(key)[0]).length > 0;
  }

  product(key) {
    return productOf(this.supplier, this.partsOf(key)[0]);
  }

  /** Each product's units over all places. */
  get totals() {
    return (this.worked.totals ??= new Map(
      [...groupBy(this.keys, (key) => this.partsOf(key)[0])].map(([id, keys]) => [
        id,
        sixPlaces(sum(keys, (key) => this.quantity(key))),
      ]),
    ));
  }

  total({ product_id: id }) {
    return this.totals.get(id) ?? 0;
  }

  proposedTotal({ product_id: id }) {
    return sixPlaces(sum(this.proposedLines.get(id) ?? [], (line) => line.quantity));
  }

  /** One of the product's proposed lines, for the figures that are the whole product's. */
  proposalFor({ product_id: id }) {
    return this.proposedLines.get(id)?.[0];
  }

  isEdited(product) {
    return this.total(product) !== this.proposedTotal(product);
  }

  /** The proposal's price stands, unless an edit may have crossed a break. */
  unitCost(product) {
    const line = this.proposalFor(product);
    if (line && !(product.breaks && this.isEdited(product))) return line.value / line.quantity;
    return priceOf(product, this.total(product) || product.moq);
  }

  line(key) {
    const [product, quantity] = [this.product(key), this.quantity(key) ?? 0];
    const unitCost = this.unitCost(product);
    const leadTime = Math.max(1, Math.ceil(product.lead_time_days ?? this.supplier.lead_time_days));
    return {
      product,
      product_id: product.product_id,
      location: this.partsOf(key)[1],
      quantity,
      unit_cost: unitCost,
      value: quantity * unitCost,
      saving: product.breaks ? quantity * Math.max(0, priceOf(product, product.moq) - unitCost) : 0,
      volume: quantity * (product.unit_volume ?? 0),
      weight: quantity * (product.unit_weight ?? 0),
      arrival_date: this.proposalFor(product)?.arrival_date ?? dateOf(dayNumber(this.supplier.order_date) + leadTime),
    };
  }

  /** Each product that is ordered, as { product, quantity }. */
  get ordered() {
    const entries = [...this.totals].filter(([, quantity]) => quantity > 0).sort(([a], [b]) => inOrder(a, b));
    return entries.map(([id, quantity]) => ({ product: productOf(this.supplier, id), quantity }));
  }

  get freight() {
    if (!this.edits.size) return this.supplier.order_freight ?? 0;
    return this.lines.length ? freightOn(this.supplier, this.value) : 0;
  }

  /** The load list; null if the order cannot be loaded. */
  get loads() {
    const { supplier, worked } = this;
    const proposed = detailOf(supplier).container_loads;
    if (!this.edits.size || !(supplier.container_volume || supplier.container_weight)) return proposed;
    if (worked.loads === undefined) {
      const containers = pack(supplier, this.ordered, proposed);
      worked.loads = containers && loadRows(supplier, containers);
    }
    return worked.loads;
  }
}

export const drafts = new Map();
export const draftOf = remembering((supplier) => new Draft(supplier), drafts);
