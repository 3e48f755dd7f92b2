// Zooming, picking a route, and printing. The page is complete without this, and no data is ever put in here.
"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const MOST_ZOOM = 256;

function zoomable(figure) {
  const svg = figure.querySelector("svg"), scale = figure.querySelector(".scale");
  const { width, height } = svg.viewBox.baseVal;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  let view = { x: 0, y: 0, zoom: 1 }, grip = null, dragged = false;

  function show(x, y, zoom) {
    view = { x: clamp(x, 0, width - width / zoom), y: clamp(y, 0, height - height / zoom), zoom };
    svg.setAttribute("viewBox", `${view.x} ${view.y} ${width / zoom} ${height / zoom}`);
    svg.style.setProperty("--k", 1 / zoom);
    svg.setAttribute("class", [1, 2, 3, 4, 5, 6, 7].filter(level => zoom >= 2 ** level).map(level => `at${level}`).join(" "));
    figure.classList.toggle("zoomed", zoom > 1);
    if (scale) scale.textContent = `${Number((scale.dataset.km / zoom).toPrecision(2))} km`;
  }
  function zoomBy(factor, event) {
    const box = svg.getBoundingClientRect(), zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    const across = event ? (event.clientX - box.left) / box.width : 0.5;
    const down = event ? (event.clientY - box.top) / box.height : 0.5;
    const shrink = 1 / view.zoom - 1 / zoom;
    show(view.x + across * width * shrink, view.y + down * height * shrink, zoom);
  }
  figure.frame = route => {
    const box = route.querySelector(".between").getBBox();
    const zoom = clamp(0.6 * Math.min(width / (box.width + 1), height / (box.height + 1)), 1, 16);
    show(box.x + box.width / 2 - width / zoom / 2, box.y + box.height / 2 - height / zoom / 2, zoom);
  };

  for (const button of all("[data-zoom]", figure)) button.onclick = () => zoomBy(Number(button.dataset.zoom));
  svg.ondblclick = event => zoomBy(2, event);
  svg.addEventListener("wheel", event => {
    if (view.zoom === 1 && event.deltaY >= 0) return; // The reader is scrolling past.
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? Math.SQRT2 : Math.SQRT1_2, event);
  }, { passive: false });
  svg.onpointerdown = event => { grip = { ...view, left: event.clientX, top: event.clientY }; dragged = false; };
  svg.onpointerup = svg.onpointerleave = () => { grip = null; };
  svg.onpointermove = event => {
    if (!grip) return;
    const right = event.clientX - grip.left, down = event.clientY - grip.top;
    const unit = width / view.zoom / svg.getBoundingClientRect().width;
    dragged ||= Math.hypot(right, down) > 4;
    if (dragged) show(grip.x - right * unit, grip.y - down * unit, view.zoom);
  };
  svg.onclick = event => {
    if (dragged) event.stopPropagation();
    else if (!event.target.closest("[data-route]")) pick(null);
  };
}

function numberStops(route) {
  const svg = route.ownerSVGElement, layer = svg.querySelector(".numbers");
  layer.style.color = route.style.color;
  route.dataset.nodes.split(" ").forEach((node, at) => {
    const place = svg.querySelector(`[data-node="${node}"]`);
    if (!place) return;
    place.classList.add("picked");
    const mark = svg.querySelector("defs .stop").cloneNode(true);
    mark.setAttribute("transform", place.getAttribute("transform"));
    mark.querySelector("text").textContent = at + 1;
    layer.append(mark);
  });
}

let picked = null;
function pick(id) {
  picked = id;
  for (const element of all(".picked, .picking")) element.classList.remove("picked", "picking");
  for (const layer of all(".numbers")) layer.replaceChildren();
  if (id === null) return null;
  for (const element of all(`[data-route="${id}"]:not(.place)`)) {
    element.classList.add("picked");
    element.closest("figure, .timeline")?.classList.add("picking");
  }
  const route = document.querySelector(`.route[data-route="${id}"]`);
  if (route) numberStops(route);
  return route;
}

document.addEventListener("click", event => {
  const source = event.target.closest("[data-route]");
  if (!source || event.target.closest("a")) return;
  const route = pick(source.dataset.route === picked ? null : source.dataset.route);
  if (!route || source.closest("figure")) return;
  const figure = route.closest("figure");
  if (figure.matches(".crowded, .zoomed")) figure.frame(route);
  if (!source.closest(".timeline")) figure.scrollIntoView({ block: "nearest" });
});
document.addEventListener("keydown", event => { if (event.key === "Escape") pick(null); });

for (const button of all("[data-print]")) {
  button.onclick = () => { document.body.dataset.printing = button.dataset.print; print(); };
}
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = all("details:not([open])");
  for (const details of unfolded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of unfolded) details.open = false;
  delete document.body.dataset.printing;
});

all("figure.map").forEach(zoomable);
document.body.classList.add("scripted");
