// Shows the view that the address names: #supplier=ID, #supplier=ID&product=ID, or else the overview.

const main = document.querySelector("main");

// The overview is kept, so that going back finds its search, order and scroll position as they were left.
const overview = { view: null, scroll: 0 };

function viewAt(place) {
  if (!place.has("supplier")) return (overview.view ??= html("div", {}, overviewView()));
  const supplier = suppliersById.get(place.get("supplier"));
  if (!supplier) return notFound(`supplier ${place.get("supplier")}`);
  if (!place.has("product")) return html("div", {}, supplierView(supplier));
  const product = detailOf(supplier).products.find((row) => row.product_id === place.get("product"));
  return product ? html("div", {}, productView(supplier, product)) : notFound(`product ${place.get("product")}`);
}

const notFound = (what) => html("div", {}, breadcrumbs(), heading(`This report has no ${what}`));

function show() {
  const place = new URLSearchParams(location.hash.slice(1));
  if (overview.view?.isConnected) overview.scroll = scrollY;
  const view = viewAt(place);
  main.replaceChildren(view);
  document.title = [place.get("product"), place.get("supplier"), "Replenishment plan"].filter(Boolean).join(" · ");
  scrollTo(0, view === overview.view ? overview.scroll : 0);
}

function setPrinting(printing) {
  for (const list of main.querySelectorAll(".table")) list.setPrinting(printing);
  main.querySelector("#loads details")?.toggleAttribute("open", printing);
}

history.scrollRestoration = "manual";
addEventListener("hashchange", () => {
  show();
  main.querySelector("h1").focus({ preventScroll: true });
});
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
if (latestRun) document.getElementById("dateline").textContent = `Stock date ${day(latestRun.stock_date)}`;
show();
