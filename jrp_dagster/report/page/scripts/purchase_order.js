// An edited order as a purchase order. It says what purchase_order.py says of a proposed one; a test holds them equal.

import { distinct, isOutOfDate, only, productOf, sum } from "./data.js";
import { store } from "./edits.js";
import { sixPlaces, timesOf } from "./format.js";
import { asBought, gridOf, quantityKind } from "./forms.js";
import { containerCount } from "./terms.js";

const cents = (money) => Math.floor(money * 100 + 0.5 + 1e-6);

function linesGrid({ lines, freight }) {
  const rows = lines.map(({ product, location: place, quantity: units, unit_cost: cost, arrival_date: arrival }) => {
    const [pack, unit] = asBought(product, units);
    const money = [sixPlaces(cost * pack), cents(units * cost) / 100];
    return [product.product_id, product.description, place, arrival, timesOf(units, pack), unit, units, ...money];
  });
  const columns = [
    ["Product", "text"],
    ["Description", "text", lines.some(({ product }) => product.description)],
    ["Place of delivery", "text", distinct(lines, "location").length > 1],
    ["Delivery date", "date", !only(lines, "arrival_date")],
    ["Quantity", quantityKind(rows, 4)],
    ["Unit", "text"],
    ["Single units", quantityKind(rows, 6), lines.some(({ product }) => product.units_per_purchase_unit !== 1)],
    ["Price", "price"],
    ["Amount", "money"],
  ];
  const goods = sum(rows, (row) => cents(row.at(-1)));
  const total = (label, inCents) => [label, ...Array(columns.length - 2).fill(null), inCents / 100];
  const parts = freight ? [total("Subtotal", goods), total("Freight", cents(freight))] : [];
  return gridOf("Purchase order", columns, rows, [...parts, total("Total", goods + cents(freight))]);
}

function loadsGrid(draft, loads) {
  const rows = loads.map(({ container_number: number, product_id: id, quantity: units, volume, weight }) => {
    const [pack, unit] = asBought(productOf(draft.supplier, id), units);
    return [number, id, timesOf(units, pack), unit, sixPlaces(volume ?? 0), sixPlaces(weight ?? 0)];
  });
  const columns = [
    ["Container", "whole"],
    ["Product", "text"],
    ["Quantity", quantityKind(rows, 2)],
    ["Unit", "text"],
    ["Volume, m³", "measure", loads.some((load) => load.volume)],
    ["Weight, kg", "measure", loads.some((load) => load.weight)],
  ];
  return gridOf("Load list", columns, rows);
}

export function purchaseOrder(draft) {
  const { supplier, lines } = draft;
  const loads = draft.loads ?? [];
  const total = (field) => lines.every((line) => line[field]) && sixPlaces(sum(lines, (line) => line[field]));
  const facts = [
    ["Supplier", "text", supplier.supplier_id],
    ["Order number", "text", orderNumber(supplier)],
    ["Order date", "date", supplier.order_date],
    ["Delivery date", "date", only(lines, "arrival_date")],
    ["Place of delivery", "text", only(lines, "location")],
    ["Volume, m³", "measure", total("volume")],
    ["Weight, kg", "measure", total("weight")],
    ["Containers", "whole", containerCount(loads)],
    ["Deliver to", "text", store.read("address")?.trim()],
  ];
  return {
    subject: supplier.supplier_id,
    reference: `order ${orderNumber(supplier)}`,
    signatures: ["Ordered by", "Date and signature"],
    warning: isOutOfDate(supplier) ? "Out of date: do not send this order." : null,
    facts: facts.filter(([, , value]) => value),
    grids: [linesGrid(draft), ...(loads.length ? [loadsGrid(draft, loads)] : [])],
  };
}

export const orderNumber = (supplier) => `${supplier.order_date.replaceAll("-", "")}-${supplier.file_name}`;
