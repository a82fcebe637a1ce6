// The transfers from one location to another as the buyer has edited them, and what each place has to send.

import {
  cellsAt,
  distinct,
  groupBy,
  isOutOfDate,
  PAGE,
  productOf,
  remembering,
  report,
  rowsAt,
  sum,
  suppliersById,
} from "./data.js";
import { Edits, unreadable } from "./edits.js";
import { exactly, sixPlaces, timesOf } from "./format.js";

const laneKey = (from, to) => JSON.stringify([from, to]);
const proposals = groupBy(report.transfer_proposals, (line) => laneKey(line.from_location, line.to_location));
const NO_STOCK = { on_hand: 0, committed: 0, in_transit: 0, on_order: 0 };

/** A line's key is its product's id. As in pick_list_lines.sql, foreseen lines stay off a lane that has others. */
class Lane extends Edits {
  constructor([from, to, fileName]) {
    const all = proposals.get(laneKey(from, to));
    const isForeseen = all.every((line) => line.foreseen);
    const lines = all.filter((line) => isForeseen || !line.foreseen);
    const shipDates = distinct(lines, "ship_date").sort();
    super(`transfers ${laneKey(from, to)}`, shipDates, new Map(lines.map((line) => [line.product_id, line])));
    Object.assign(this, { from, to, fileName, shipDates, isForeseen, linesLeftOff: all.length - lines.length });
    this.first = lines.find((line) => line.ship_date === shipDates[0]); // an added line travels with it
    this.suppliers = distinct(lines, "supplier_id").flatMap((id) => suppliersById.get(id) ?? []);
  }

  /** The sender's products, by id. */
  get stocked() {
    return (this.known ??= new Map(cellsAt(this.from).map((cell) => [cell.product_id, cell])));
  }

  knows(id) {
    return this.stocked.has(id);
  }

  supplierOf(id) {
    return suppliersById.get((this.proposal.get(id) ?? this.stocked.get(id)).supplier_id);
  }

  product(id) {
    return productOf(this.supplierOf(id), id);
  }

  stockAt(place, id) {
    return rowsAt(this.supplierOf(id), "cells", id, place)[0] ?? NO_STOCK;
  }

  pack(id) {
    const [to, from] = [this.stockAt(this.to, id), this.stockAt(this.from, id)];
    return to.transfer_lot_size ?? from.transfer_lot_size ?? this.product(id).planning_unit;
  }

  line(id) {
    const [product, quantity, proposed] = [this.product(id), this.quantity(id) ?? 0, this.proposal.get(id)];
    const { ship_date, arrival_date, from_location, to_location } = proposed ?? this.first;
    const value = quantity * (proposed ? proposed.value / proposed.quantity : product.unit_cost);
    return { product, product_id: id, from_location, to_location, ship_date, arrival_date, quantity, value };
  }

  /** What the sender has by the day of shipping: its stock and deliveries until then, less what is committed. */
  available(id) {
    const { on_hand: onHand, committed, arrivals } = this.stockAt(this.from, id);
    const due = (arrivals ?? []).filter(({ date }) => date <= (this.proposal.get(id) ?? this.first).ship_date);
    return Math.max(0, sixPlaces(onHand - committed + sum(due, ({ quantity }) => quantity)));
  }

  /** What the sender ships of a product, on this lane and its others. */
  shipped(id) {
    const own = lanes().filter((lane) => lane.from === this.from);
    return sixPlaces(sum(own, (lane) => lane.quantity(id)));
  }

  get isOutOfDate() {
    return this.suppliers.some(isOutOfDate);
  }
}

export const openLanes = new Map();
const laneAt = remembering((row) => new Lane(row), openLanes);
export const lanes = () => PAGE.lanes.map(laneAt);

/** The next whole pack up or down. */
export function steppedTransfer(lane, id, up) {
  const packs = timesOf(lane.quantity(id) ?? 0, lane.pack(id));
  return sixPlaces(Math.max(0, up ? Math.floor(packs) + 1 : Math.ceil(packs) - 1) * lane.pack(id));
}

export function transferProblems(lane, id) {
  const units = lane.quantity(id);
  if (units == null) return [unreadable(lane.product(id))];
  if (units === 0) return [];
  const [pack, shipped, available] = [lane.pack(id), lane.shipped(id), lane.available(id)];
  const there = lane.stockAt(lane.to, id);
  const after = sixPlaces(there.on_hand - there.committed + there.in_transit + there.on_order + units);
  const nearest = () => [false, true].map((up) => exactly(steppedTransfer(lane, id, up))).join(" or ");
  return [
    lane.edits.has(id) && timesOf(units, pack) % 1 > 0 && `Splits a pack of ${exactly(pack)}: send ${nearest()}.`,
    units > lane.proposed(id) &&
      after > (there.max_stock ?? Infinity) &&
      `Brings ${lane.to} to ${exactly(after)}, over its maximum of ${exactly(there.max_stock)}.`,
    shipped > available &&
      `${lane.from} would ship ${exactly(shipped)}${shipped > units ? " to all places" : ""}, but has ${exactly(available)}.`,
  ].filter(Boolean);
}

/** The products whose lines have a problem. */
export const troubled = (lane) => lane.keys.filter((id) => transferProblems(lane, id).length);

/** The products with a problem that edits on the sender's lanes have caused. Only their tables are parsed. */
export function troubledByEdits(lane) {
  const edited = lanes().flatMap((other) => (other.from === lane.from ? [...other.edits.keys()] : []));
  return edited.filter(
    (id) => (lane.proposal.has(id) || (lane.edits.has(id) && lane.knows(id))) && transferProblems(lane, id).length,
  );
}
