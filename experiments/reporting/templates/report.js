// The page reads without this. Users' text only ever goes into textContent.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const hidden = new Set();
const REACH = 40; // how near a pointer must come, in the plot's own pixels
const SAME = 2; // points this close are read out together

function make(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function toggle(box) {
  hidden[box.checked ? "delete" : "add"](Number(box.value));
  for (const part of all(`[data-of="${box.value}"]`)) part.classList.toggle("off", !box.checked);
}

function sortable(table) {
  const body = table.tBodies[0];
  const original = [...body.rows];
  all("th", table).forEach((heading, column) => {
    const textContent = heading.textContent;
    heading.textContent = "";
    make("button", heading, { type: "button", textContent });
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of all("th", table)) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const order = (one, other) => compare(one.cells[column], other.cells[column], sign);
      body.append(...[...original].sort(order));
    });
  });
}

// Empty cells come last, whichever way the table is sorted.
function compare(one, other, sign) {
  const [a, b] = [one, other].map((cell) => Number(cell.dataset.order?.replace("inf", "Infinity")));
  const blank = !one.textContent - !other.textContent || Number.isNaN(a) - Number.isNaN(b);
  if (blank) return blank;
  if (!Number.isNaN(a)) return sign * ((a > b) - (a < b));
  return sign * one.textContent.localeCompare(other.textContent, "en", { numeric: true });
}

// How far (x, y) is from a point, or from the halves of the curve on either side of it.
function distance(curve, index, x, y) {
  const [px, py] = curve.points[index];
  if (curve.reach === "row") return 2.5 * Math.abs(py - y);
  if (curve.reach === "cell") return Math.hypot(px - x, py - y) / 4;
  const neighbours = curve.reach === "curve" ? [index - 1, index + 1] : [];
  const gaps = neighbours.filter((at) => curve.points[at]).map((at) => {
    const [dx, dy] = [curve.points[at][0] - px, curve.points[at][1] - py];
    const along = ((x - px) * dx + (y - py) * dy) / (dx * dx + dy * dy || 1);
    const share = Math.max(0, Math.min(0.5, along));
    return Math.hypot(px + share * dx - x, py + share * dy - y);
  });
  return Math.min(Math.hypot(px - x, py - y), ...gaps);
}

function responsive(plot) {
  const svg = plot.querySelector("svg");
  const curves = JSON.parse(plot.dataset.readings);
  const ring = make("div", plot, { className: "ring", hidden: true });
  const tip = make("div", plot, { className: "tip" });
  const shown = () => curves.filter((curve) => !hidden.has(curve.of));
  const scale = () => svg.getBoundingClientRect().width / svg.viewBox.baseVal.width;
  let current = null;
  tip.setAttribute("role", "status");
  plot.setAttribute("role", "group");
  plot.setAttribute("aria-label", `${svg.getAttribute("aria-label")}. Arrow keys read its values.`);
  plot.tabIndex = 0;

  function show(choice) {
    current = choice;
    ring.hidden = !choice;
    tip.replaceChildren();
    if (!choice) return;
    const [x, y] = choice.curve.points[choice.index];
    const beneath = shown().filter((curve) => curve !== choice.curve).map((curve) => ({
      curve,
      index: curve.points.findIndex(([px, py]) => Math.hypot(px - x, py - y) < SAME),
    }));
    for (const { curve, index } of [choice, ...beneath.filter((each) => each.index >= 0)]) {
      const entry = make("div", tip);
      make("b", entry, { textContent: curve.name });
      entry.append(curve.points[index][2]);
    }
    const [left, top] = [x * scale(), y * scale()];
    Object.assign(ring.style, { left: `${left}px`, top: `${top}px` });
    const room = plot.clientWidth - tip.offsetWidth;
    const above = top - tip.offsetHeight - 12;
    tip.style.left = `${Math.max(0, Math.min(room, left - tip.offsetWidth / 2))}px`;
    tip.style.top = `${above < 0 ? top + 12 : above}px`;
  }

  function point(event) {
    const box = svg.getBoundingClientRect();
    const [x, y] = [(event.clientX - box.left) / scale(), (event.clientY - box.top) / scale()];
    let [nearest, least] = [null, REACH];
    for (const curve of shown()) {
      curve.points.forEach((_, index) => {
        const gap = distance(curve, index, x, y);
        if (gap < least) [nearest, least] = [{ curve, index }, gap];
      });
    }
    show(nearest);
  }

  // Left and right run along a curve. Up and down change curves, or run along the only one.
  function press(event) {
    if (event.key === "Escape") return show(null);
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    const visible = shown();
    if (!step || !visible.length) return;
    event.preventDefault();
    if (!visible.includes(current?.curve)) return show({ curve: visible[0], index: 0 });
    let { curve, index } = current;
    const vertical = event.key === "ArrowUp" || event.key === "ArrowDown";
    if (visible.length > 1 && (vertical || curve.points.length === 1)) {
      curve = visible.at((visible.indexOf(curve) + step) % visible.length);
    } else {
      index += step;
    }
    show({ curve, index: Math.max(0, Math.min(curve.points.length - 1, index)) });
  }

  plot.addEventListener("pointermove", point);
  plot.addEventListener("pointerdown", point);
  plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || show(null));
  plot.addEventListener("blur", () => show(null));
  plot.addEventListener("keydown", press);
}

all("table").forEach(sortable);
all(".plot").forEach(responsive);
for (const box of all(".toggles input")) box.addEventListener("change", () => toggle(box));
for (const control of all(".toggles, .hint")) control.hidden = false;
addEventListener("beforeprint", () => all("details").forEach((each) => (each.open = true)));
