// Shows the view that the address names: #view=plan, #view=record, #view=backtest, #supplier=ID,
// #supplier=ID&product=ID, or else this week's work.

import { backtestView } from "./backtest.js";
import { detailOf, hasResults, latestRun, report, suppliersById } from "./data.js";
import { drafts } from "./draft.js";
import { breadcrumbs, heading, html } from "./elements.js";
import { day } from "./format.js";
import { planView } from "./overview.js";
import { productView } from "./product.js";
import { supplierView } from "./supplier.js";
import { recordView } from "./track_record.js";
import { weekView } from "./week.js";

const main = document.querySelector("main");

const VIEWS = { week: weekView, plan: planView, record: recordView, backtest: backtestView };
const firstView = hasResults() ? "week" : report.backtest.length ? "backtest" : "plan";

// Going back finds a list where it was left. The plan is kept whole, with its search and order; the week follows edits.
const left = { name: null, scroll: {}, plan: null };

function listView(name) {
  if (name === "plan") return (left.plan ??= html("div", {}, planView()));
  return html("div", {}, VIEWS[name]());
}

function detailView(place) {
  const supplier = suppliersById.get(place.get("supplier"));
  if (!supplier) return notFound(`supplier ${place.get("supplier")}`);
  if (!place.has("product")) return html("div", {}, supplierView(supplier));
  const product = detailOf(supplier).products.find((row) => row.product_id === place.get("product"));
  return product ? html("div", {}, productView(supplier, product)) : notFound(`product ${place.get("product")}`);
}

const notFound = (what) => html("div", {}, breadcrumbs(), heading(`This report has no ${what}`));

function show() {
  const place = new URLSearchParams(location.hash.slice(1));
  if (left.name) left.scroll[left.name] = scrollY;
  const named = Object.hasOwn(VIEWS, place.get("view")) ? place.get("view") : firstView;
  left.name = place.has("supplier") ? null : named;
  main.replaceChildren(left.name ? listView(left.name) : detailView(place));
  for (const tab of document.querySelectorAll(".tabs a"))
    tab.ariaCurrent = tab.dataset.view === left.name ? "page" : null;
  document.title = [place.get("product"), place.get("supplier"), "Replenishment plan"].filter(Boolean).join(" · ");
  scrollTo(0, left.scroll[left.name] ?? 0);
}

function setPrinting(printing) {
  for (const list of main.querySelectorAll(".table")) list.setPrinting(printing);
  for (const part of main.querySelectorAll("#loads details")) part.toggleAttribute("open", printing);
}

history.scrollRestoration = "manual";
addEventListener("hashchange", () => {
  show();
  main.querySelector("h1").focus({ preventScroll: true });
});
// Another tab has edited an order: this one must not show, or save, the older quantities.
addEventListener("storage", () => {
  drafts.clear();
  show();
});
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
if (latestRun) document.getElementById("dateline").textContent = `Stock date ${day(latestRun.stock_date)}`;
show();
