// Ties the map, the timeline and the lists together: a choice in one shows in all.

const PRINTED_MAPS = 60; // with more routes, maps on the drivers' pages would make printing slow
const VISITS_BESIDE_MAP = 24; // a longer list needs the whole page
const NOTHING = { route: null, node: null };

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const scene = new Scene(plan);
const map = new MapView(document.querySelector("#map canvas"), scene);
const timeline = new Timeline(byId("lanes"), plan, choose);
const lists = byId("lists");
const sections = [...lists.querySelectorAll(".route")];

function choose({ route, node }) {
  const isNewRoute = route !== map.route;
  Object.assign(map, { route, node });
  if (isNewRoute && node === null) map.fit();
  if (node === null) map.redraw();
  else map.reveal(node);
  timeline.show({ route, node });
  showInLists({ route, node }, isNewRoute);
  byId("chooser").selectedIndex = route === null ? 0 : route + 1;
  byId("print").textContent = route === null ? "Print all" : "Print this route";
}

function showInLists({ route, node }, isNewRoute) {
  for (const old of lists.querySelectorAll(".chosen")) old.classList.remove("chosen");
  document.body.classList.toggle("one-route", route !== null);
  sections[route]?.classList.add("chosen");
  if (isNewRoute) lists.scrollTop = 0;
  const row = (sections[route] ?? byId("left-out"))?.querySelector(`tr[data-node="${node}"]`);
  if (!row) return;
  row.classList.add("chosen");
  row.closest(".stops").classList.add("chosen"); // so that it is laid out, and has its true place
  scrollWithin(lists, row);
}

function followLists() {
  lists.addEventListener("click", (event) => {
    const owner = event.target.closest("[data-route]");
    const row = event.target.closest("tr[data-node]");
    if (event.target.closest(".go a") || !(owner || row) || String(getSelection())) return;
    event.preventDefault();
    const top = row?.getBoundingClientRect().top;
    choose({ route: owner ? +owner.dataset.route : null, node: row ? +row.dataset.node : null });
    // On a phone the other lists vanish from above the row, which would jump from under the finger.
    const scrollsWithPage = getComputedStyle(lists).overflowY === "visible";
    if (row && scrollsWithPage) scrollBy(0, row.getBoundingClientRect().top - top);
  });
}

function followControls() {
  const chooser = byId("chooser");
  chooser.onchange = () => choose({ route: chooser.selectedIndex ? chooser.selectedIndex - 1 : null, node: null });
  byId("print").onclick = () => print();
  byId("zoom-in").onclick = () => map.zoom(2);
  byId("zoom-out").onclick = () => map.zoom(0.5);
  byId("zoom-fit").onclick = () => map.fit();
  addEventListener("keydown", (event) => event.key === "Escape" && choose(NOTHING));
}

function offerStreets() {
  const [on, source, note] = ["streets-on", "streets-source", "map-note"].map(byId);
  const fail = () => (note.textContent = "The street map did not load. Go online, or set another source.");
  byId("streets").hidden = false;
  on.onchange = source.onchange = () => {
    map.background = on.checked ? new Streets(source.value, fail) : null;
    byId("credit").hidden = !on.checked;
    note.textContent = "";
    map.redraw();
  };
}

function addPrintedMaps() {
  const routes = map.route === null ? [...sections.keys()] : [map.route];
  for (const route of routes.length <= PRINTED_MAPS ? routes : []) {
    const isLong = plan.routes[route].nodes.length > VISITS_BESIDE_MAP;
    if (isLong || sections[route].querySelector("canvas")) continue;
    const view = new MapView(make("canvas"), scene);
    view.route = route;
    view.resize(700, 260, 2);
    view.fit();
    view.draw();
    sections[route].querySelector(".facts").after(view.canvas);
  }
}

// A link that ends in #route-2 opens on that route.
function chooseByAddress() {
  const route = sections.findIndex((section) => `#${section.id}` === location.hash);
  choose(route < 0 ? NOTHING : { route, node: null });
}

function fitToPage() {
  const { clientWidth, clientHeight } = byId("map");
  const isNewWidth = clientWidth !== map.width;
  if (!clientWidth || (!isNewWidth && clientHeight === map.height)) return;
  map.resize(clientWidth, clientHeight, devicePixelRatio);
  if (isNewWidth || map.fitted) map.fit();
  if (map.node !== null) map.reveal(map.node);
  map.draw(); // resizing has emptied the canvas
  if (plan.routes.length) timeline.drawAxis(byId("axis"));
}

document.body.classList.add("live");
if (!plan.timed) byId("legend").replaceChildren(make("li", {}, "The stops along each route's distance"));
if (plan.estimated) byId("map-note").textContent = "The places are estimated from the distances.";
if (plan.globe) offerStreets();
followGestures(map, (point) => choose(map.hit(point)));
followLists();
followControls();
fitToPage();
chooseByAddress();
new ResizeObserver(fitToPage).observe(byId("map"));
addEventListener("hashchange", chooseByAddress);
addEventListener("beforeprint", addPrintedMaps);
