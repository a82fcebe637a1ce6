// Proposed lines as the buyer has edited them. Edits are kept in the browser, for as long as the proposal stands.

import { byId, inOrder, sum } from "./data.js";
import { exactly, some, timesOf } from "./format.js";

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

/** What an order and a lane's transfers have in common. Each gives `product(key)`, `knows(key)` and `line(key)`. */
export class Edits {
  /** `proposal` maps each line's key to the line. */
  constructor(name, date, proposal) {
    this.name = name;
    this.proposal = proposal;
    this.basis = JSON.stringify([date, [...proposal].map(([key, line]) => [key, line.quantity])]);
    const saved = store.read(name);
    const stands = saved?.basis === this.basis;
    this.edits = new Map(stands ? saved.edits : []); // a key to units, or to null where what was typed is no number
    this.placed = stands && saved.placed;
    this.followsPlaced = !stands && saved?.placed === true;
    this.superseded = !stands && saved?.edits?.length > 0 && !saved.placed;
    this.worked = {}; // what has been worked out since the last edit
  }

  /** The keys of the proposed lines, and of those that were added. */
  get keys() {
    const added = [...this.edits.keys()].filter((key) => !this.proposal.has(key) && this.knows(key));
    return [...this.proposal.keys(), ...added];
  }

  proposed(key) {
    return this.proposal.get(key)?.quantity ?? 0;
  }

  quantity(key) {
    return this.edits.has(key) ? this.edits.get(key) : this.proposed(key);
  }

  set(key, text) {
    const isNumber = /^\d*\.?\d+$/.test(text) && Number(text) <= MOST_UNITS;
    const units = isNumber && !(timesOf(Number(text), this.product(key).planning_unit) % 1) ? Number(text) : null;
    if (units === this.proposal.get(key)?.quantity) this.edits.delete(key);
    else this.edits.set(key, units);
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
    this.worked = {};
    store.write(this.name, { basis: this.basis, edits: [...this.edits], placed: this.placed });
  }

  get isReadable() {
    return ![...this.edits.values()].includes(null);
  }

  /** The lines that have a quantity, by place of delivery and product. */
  get lines() {
    return (this.worked.lines ??= this.keys
      .map((key) => this.line(key))
      .filter((line) => line.quantity > 0)
      .sort((a, b) => inOrder(a.location, b.location) || byId(a, b)));
  }

  /** Counts the lines. Without edits, that needs none of the supplier's own tables to be parsed. */
  get lineCount() {
    return this.edits.size ? this.lines.length : this.proposal.size;
  }

  get value() {
    return sum(this.edits.size ? this.lines : [...this.proposal.values()], (line) => line.value);
  }
}

export function unreadable({ planning_unit: part }) {
  const wanted = part < 1 ? `a multiple of ${exactly(part)}` : "a whole number of units";
  return `Enter ${wanted}, or 0 to leave the line out.`;
}

export const checkQuantities = (names) =>
  names.length > 0 && `Check the ${names.length > 1 ? "quantities" : "quantity"} of ${some(names)}.`;
