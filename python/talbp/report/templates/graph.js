// Zooming, moving and searching the precedence diagram. The view is the drawing's viewBox.
const svg = document.querySelector("#diagram svg");
const view = svg.viewBox.baseVal;
const whole = { width: view.width, height: view.height };
const boxes = [...svg.querySelectorAll("[data-task]")];
const arcs = [...svg.querySelectorAll("[data-arc]")].map((path) => {
  const [before, after] = path.dataset.arc.split(" ");
  return { path, before, after };
});
// The first line of a hint is "Task", the id and the name.
const labels = boxes.map((box) => box.textContent.split("\n")[0].replace("Task ", "").toLowerCase());
const search = document.getElementById("search");
const ZOOM_STEP = 1.4;
const READABLE = 0.85; // screen pixels to one of the drawing
const LEGIBLE = 0.6; // the same, with some effort
const LARGEST = 3;
const DRAG = 4; // pixels that a click may slip

const scale = () => svg.getScreenCTM().a;
const fittingScale = () => Math.min(svg.clientWidth / whole.width, svg.clientHeight / whole.height);
const middle = () => ({ x: view.x + view.width / 2, y: view.y + view.height / 2 });

function look(centre, wanted) {
  view.width = svg.clientWidth / wanted;
  view.height = svg.clientHeight / wanted;
  view.x = centre.x - view.width / 2;
  view.y = centre.y - view.height / 2;
}

function zoom(factor, fixed = middle()) {
  const wanted = Math.max(Math.min(fittingScale(), 1), Math.min(LARGEST, scale() * factor));
  const shrink = scale() / wanted;
  look({ x: fixed.x + (middle().x - fixed.x) * shrink, y: fixed.y + (middle().y - fixed.y) * shrink }, wanted);
}

function showAll() {
  look({ x: whole.width / 2, y: whole.height / 2 }, Math.min(fittingScale(), 1.3));
}

function centreOf(box) {
  const { x, y, width, height } = box.getBBox();
  return { x: x + width / 2, y: y + height / 2 };
}

// Lights the task and every chain of arcs that leads to it or from it.
function trace(box) {
  for (const lit of svg.querySelectorAll(".traced, .chosen")) lit.classList.remove("traced", "chosen");
  svg.classList.toggle("tracing", Boolean(box));
  if (!box) return;
  box.classList.add("chosen");
  for (const [from, to] of [["before", "after"], ["after", "before"]]) {
    const reached = new Set([box.dataset.task]);
    for (const task of reached) {
      boxes[task].classList.add("traced");
      for (const arc of arcs.filter((arc) => arc[from] === task)) {
        arc.path.classList.add("traced");
        reached.add(arc[to]);
      }
    }
  }
}

let found = [];
let shown = 0;

function find() {
  const wanted = search.value.trim().toLowerCase();
  const isId = (box) => `${labels[box.dataset.task]} `.startsWith(`${wanted} `);
  found = boxes.filter((box, task) => box.classList.toggle("found", wanted !== "" && labels[task].includes(wanted)));
  found.sort((a, b) => isId(b) - isId(a));
  shown = 0;
  showFound();
}

function showFound() {
  const none = search.value.trim() ? "no task" : "";
  document.getElementById("matches").value = found.length ? `${shown + 1} of ${found.length}` : none;
  trace(found[shown]);
  if (found.length) look(centreOf(found[shown]), Math.max(scale(), 1));
}

search.addEventListener("input", find);
document.getElementById("tools").addEventListener("submit", (event) => {
  event.preventDefault();
  shown = (shown + 1) % (found.length || 1);
  showFound();
});
document.getElementById("zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
document.getElementById("whole").addEventListener("click", showAll);
svg.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  zoom(ZOOM_STEP ** -Math.max(-1, Math.min(1, event.deltaY / 100)), pointer);
}, { passive: false });

let grip = null;
svg.addEventListener("pointerdown", (event) => {
  grip = { x: event.clientX, y: event.clientY, left: view.x, top: view.y, box: event.target.closest("[data-task]") };
});
document.addEventListener("pointermove", (event) => {
  if (!grip) return;
  view.x = grip.left - (event.clientX - grip.x) / scale();
  view.y = grip.top - (event.clientY - grip.y) / scale();
});
document.addEventListener("pointerup", (event) => {
  if (grip && Math.hypot(event.clientX - grip.x, event.clientY - grip.y) < DRAG) trace(grip.box);
  grip = null;
});

// A diagram that is too large to read whole opens at its first tasks.
if (fittingScale() >= LEGIBLE) {
  showAll();
} else {
  const first = boxes.map(centreOf).reduce((a, b) => (b.x < a.x ? b : a));
  const half = svg.clientHeight / READABLE / 2;
  const y = whole.height < 2 * half ? whole.height / 2 : Math.max(half, Math.min(first.y, whole.height - half));
  look({ x: svg.clientWidth / READABLE / 2, y }, READABLE);
}
