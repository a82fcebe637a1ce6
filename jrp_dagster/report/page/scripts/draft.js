// A supplier's order as the buyer has edited it. Edits are kept in the browser, for as long as the proposal stands.

import { byId, detailOf, rowsOf, sum } from "./data.js";
import { dateOf, dayNumber, timesOf } from "./format.js";
import { loadRows, pack } from "./packing.js";

const MOST_UNITS = 1e9;

/** The browser's store, per report. Without one, as in some private windows, edits last until the page is closed. */
export const store = {
  works: true,
  key: (name) => JSON.stringify(["jrp", location.pathname, name]),
  read(name) {
    try {
      return JSON.parse(localStorage.getItem(this.key(name)));
    } catch {
      return null;
    }
  },
  write(name, value) {
    try {
      localStorage.setItem(this.key(name), JSON.stringify(value));
    } catch {
      this.works = false;
    }
  },
};

class Draft {
  constructor(supplier) {
    this.supplier = supplier;
    this.proposal = new Map(rowsOf(supplier, "order_proposals").map((line) => [line.product_id, line]));
    const proposed = [...this.proposal.values()].map((line) => [line.product_id, line.quantity]);
    this.basis = JSON.stringify([supplier.order_date, proposed]);
    this.name = `order ${supplier.supplier_id}`;
    const saved = store.read(this.name);
    const stands = saved?.basis === this.basis;
    this.edits = new Map(stands ? saved.edits : []); // product id to units, or to null where what was typed is no number
    this.placed = stands && saved.placed;
    this.followsPlaced = !stands && saved?.placed === true;
    this.superseded = !stands && saved?.edits?.length > 0 && !saved.placed;
  }

  get products() {
    return (this.known ??= new Map(detailOf(this.supplier).products.map((product) => [product.product_id, product])));
  }

  /** Of the proposed lines, and of those that were added. */
  get productIds() {
    const added = [...this.edits.keys()].filter((id) => !this.proposal.has(id) && this.products.has(id));
    return [...this.proposal.keys(), ...added];
  }

  proposed(id) {
    return this.proposal.get(id)?.quantity ?? 0;
  }

  quantity(id) {
    return this.edits.has(id) ? this.edits.get(id) : this.proposed(id);
  }

  set(id, text) {
    const isNumber = /^\d*\.?\d+$/.test(text) && Number(text) <= MOST_UNITS;
    const units = isNumber && !(timesOf(Number(text), this.product(id).planning_unit ?? 1) % 1) ? Number(text) : null;
    if (units === this.proposal.get(id)?.quantity) this.edits.delete(id);
    else this.edits.set(id, units);
    this.save();
  }

  reset() {
    this.edits.clear();
    this.save();
  }

  setPlaced(placed) {
    this.placed = placed;
    this.save();
  }

  save() {
    this.superseded = false;
    this.packed = undefined;
    store.write(this.name, { basis: this.basis, edits: [...this.edits], placed: this.placed });
  }

  get isReadable() {
    return ![...this.edits.values()].includes(null);
  }

  unitCost(id) {
    const line = this.proposal.get(id);
    return line ? line.value / line.quantity : this.products.get(id).unit_cost;
  }

  /** A product that has left the list since the proposal has no terms of its own. */
  product(id) {
    if (!this.products.has(id)) {
      this.products.set(id, { product_id: id, moq: 1, lot_size: 1, units_per_purchase_unit: 1, discontinued: true });
    }
    return this.products.get(id);
  }

  line(id) {
    const [product, quantity, unitCost] = [this.product(id), this.quantity(id) ?? 0, this.unitCost(id)];
    const leadTime = Math.max(1, Math.ceil(product.lead_time_days ?? this.supplier.lead_time_days));
    return {
      product,
      product_id: id,
      quantity,
      unit_cost: unitCost,
      value: quantity * unitCost,
      volume: quantity * (product.unit_volume ?? 0),
      weight: quantity * (product.unit_weight ?? 0),
      arrival_date: this.proposal.get(id)?.arrival_date ?? dateOf(dayNumber(this.supplier.order_date) + leadTime),
    };
  }

  /** Those with a quantity, by product. */
  get lines() {
    return this.productIds
      .map((id) => this.line(id))
      .filter((line) => line.quantity > 0)
      .sort(byId);
  }

  get value() {
    return this.edits.size ? sum(this.lines, (line) => line.value) : this.supplier.order_value;
  }

  /** The load list; null if the order cannot be loaded. */
  get loads() {
    const { supplier } = this;
    const proposed = detailOf(supplier).container_loads;
    if (!this.edits.size || !(supplier.container_volume || supplier.container_weight)) return proposed;
    if (this.packed === undefined) {
      const containers = pack(supplier, this.lines, proposed);
      this.packed = containers && loadRows(supplier, containers);
    }
    return this.packed;
  }
}

export const drafts = new Map();

export function draftOf(supplier) {
  if (!drafts.has(supplier)) drafts.set(supplier, new Draft(supplier));
  return drafts.get(supplier);
}
