
"use strict";
// The page is whole without this. It adds zooming, a line about the mark pointed at, and one point at a time.
document.body.classList.add("scripted");
const MOST_ZOOM = 16, NAMES_FROM = 1.9;

function tellMarks(svg) {
  const output = svg.closest("figure").querySelector("output");
  const tell = (event) => {
    const mark = event.target.closest(".mark");
    if (mark) output.textContent = mark.querySelector("title").textContent;
  };
  svg.addEventListener("pointerover", tell);
  svg.addEventListener("focusin", tell);
}

function makeZoomable(svg) {
  const box = svg.viewBox.baseVal, { width, height } = box;
  const pointed = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  function show(x, y, zoom) {
    [box.width, box.height] = [width / zoom, height / zoom];
    box.x = Math.min(Math.max(x, 0), width - box.width);
    box.y = Math.min(Math.max(y, 0), height - box.height);
    svg.style.setProperty("--zoom", zoom);
    svg.classList.toggle("near", zoom > NAMES_FROM);
  }
  function zoomAt(point, factor) {
    const before = width / box.width, zoom = Math.min(Math.max(before * factor, 1), MOST_ZOOM);
    show(point.x - (point.x - box.x) * before / zoom, point.y - (point.y - box.y) * before / zoom, zoom);
  }
  for (const button of svg.closest("figure").querySelectorAll("button")) {
    button.addEventListener("click", () => {
      zoomAt({ x: box.x + box.width / 2, y: box.y + box.height / 2 }, Number(button.dataset.zoom));
    });
  }
  svg.addEventListener("dblclick", (event) => zoomAt(pointed(event), 2));
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !svg.classList.contains("near")) return;  // Until then, the wheel scrolls the page.
    event.preventDefault();
    zoomAt(pointed(event), event.deltaY < 0 ? 1.25 : 0.8);
  }, { passive: false });
  let held = null;
  svg.addEventListener("pointerdown", (event) => { held = pointed(event); });
  svg.addEventListener("pointermove", (event) => {
    if (!held || !event.buttons) return;
    const point = pointed(event);
    show(box.x + held.x - point.x, box.y + held.y - point.y, width / box.width);
  });
  window.addEventListener("beforeprint", () => show(0, 0, 1));
}

function makeChoice(panels) {
  const links = document.querySelectorAll('a[href^="#"]');
  const target = (link) => link.getAttribute("href").slice(1);
  function choose(id) {
    for (const panel of panels.children) panel.classList.toggle("chosen", panel.id === id);
    for (const link of links) (link.closest("tr") || link).classList.toggle("chosen", target(link) === id);
  }
  for (const link of links) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      choose(target(link));
      panels.scrollIntoView({ block: "nearest" });
    });
  }
  const asked = location.hash.slice(1);
  choose([...panels.children].some((panel) => panel.id === asked) ? asked : panels.dataset.first);
}

document.querySelectorAll("figure > svg").forEach(tellMarks);
document.querySelectorAll("svg.zooms").forEach(makeZoomable);
document.querySelectorAll("#panels").forEach(makeChoice);
