// Why a supplier needs attention, most pressing first. `explain` is the notice on the supplier's own view.

import { isOutOfDate, isUnderPromise, keepsEarlierPlan, report, rowsOf, stockChange, whyOutOfDate } from "./data.js";
import { draftOf } from "./draft.js";
import { badge, jump, notice, supplierLink } from "./elements.js";
import { counted, LEAST_MONEY, whole } from "./format.js";

const MOST_LINKED = 5;
const THIN_SHARE = 1 / 4; // of a supplier's products

const planFailed = (s) => s.status === "failed";
const reviewFailed = (s) => s.drift === "failed";

export const ATTENTION = [
  {
    label: "Could not be planned",
    tone: "bad",
    applies: planFailed,
    explain: (s) => `There is no advice for this supplier. ${s.message ?? ""}`,
  },
  {
    label: "Planning again failed",
    tone: "bad",
    applies: keepsEarlierPlan,
    explain: (s) => `What follows is the last good plan. ${s.failure}`,
  },
  {
    label: "Review failed",
    tone: "bad",
    applies: reviewFailed,
    explain: (s) => s.drift_message,
  },
  {
    label: "Target out of reach",
    tone: "bad",
    applies: (s) => s.status === "target_unreachable",
    explain: (s) => s.message,
  },
  {
    label: "Under its promise",
    tone: "bad",
    applies: isUnderPromise,
    explain: () => ["The counts show clearly worse service than was promised. ", jump("record", "See the record")],
  },
  {
    label: "Drifted below target",
    tone: "bad",
    applies: (s) => s.drift === "below_target" && !isUnderPromise(s),
    explain: (s) => s.drift_message,
  },
  {
    label: "Order out of date",
    tone: "warn",
    applies: isOutOfDate,
    explain: whyOutOfDate,
  },
  {
    label: "Expedite",
    tone: "warn",
    applies: (s) => s.expedite_products > 0,
    explain: (s) => [
      `${counted(s.expedite_products, "product")} may run out before a new order can arrive. `,
      jump("expedite", "See which"),
    ],
  },
  {
    label: "Order below minimum",
    tone: "warn",
    applies: (s) => s.below_minimum === true,
    explain: (s) => !draftOf(s).edits.size && s.order_note,
  },
  {
    label: "Check the method",
    tone: "warn",
    applies: (s) => methodWarning(s) != null,
    explain: (s) => methodWarning(s).message,
  },
  { label: "Needs more stock", tone: "warn", applies: (s) => stockChange(s) >= LEAST_MONEY },
  {
    label: "Drifted above target",
    tone: "info",
    applies: (s) => s.drift === "above_target",
    explain: (s) => s.drift_message,
  },
  {
    label: "Thin history",
    tone: "info",
    applies: (s) => s.thin_products > 0 && s.thin_products >= THIN_SHARE * s.products,
    explain: (s) => `${whole(s.thin_products)} of ${counted(s.products, "product")} sold too seldom for firm advice.`,
  },
  { label: "No demand", tone: "info", applies: (s) => s.status === "no_demand", explain: (s) => s.message },
  { label: "Not planned", tone: "info", applies: (s) => s.status === "not_planned" },
];

/** Finds the warning that stock piles up under safety days, or that plan and review differ in method. */
const methodWarning = (supplier) => rowsOf(supplier, "data_issues").find((issue) => issue.column === "method");

const attentionOf = (supplier) => ATTENTION.filter((reason) => reason.applies(supplier));

/** A supplier's urgency is 2 for a missed target or a failure, 1 for something to act on, and otherwise 0. */
export function urgency(supplier) {
  return Math.max(0, ...attentionOf(supplier).map(({ tone }) => ["info", "warn", "bad"].indexOf(tone)));
}

export const badges = (supplier) => attentionOf(supplier).map(({ tone, label }) => badge(tone, label));

export function attentionNotices(supplier) {
  const explained = attentionOf(supplier).filter((reason) => reason.explain && reason.explain(supplier) !== false);
  return explained.map(({ tone, label, explain }) => notice(tone, `${label}.`, explain(supplier)));
}

export function failureNotices() {
  const of = (applies, title, text) => {
    const suppliers = report.suppliers.filter(applies);
    const links = suppliers.slice(0, MOST_LINKED).map((supplier) => [" ", supplierLink(supplier)]);
    return (
      suppliers.length > 0 && notice("bad", `${counted(suppliers.length, "supplier")} ${title}.`, text, " See", links)
    );
  };
  return [
    of(planFailed, "could not be planned", "The totals cover only the others."),
    of(keepsEarlierPlan, "could not be planned again", "The last good plan stands."),
    of(reviewFailed, "could not be reviewed", "No new order was worked out."),
    of((s) => s.drift === "below_target", "drifted below target", "Plan again."),
  ];
}
