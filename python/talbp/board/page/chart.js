// Draws the yamazumi, the overview of the whole line above it, and the tray.

import { closest, find, make, number } from "./dom.js";
import { isWork, labelOf, mark, on, state } from "./store.js";

// The scale goes in steps from the takt, so that the bars keep their size through most moves.
const SCALE_STEP = 1.18;
const NARROW_ZOOM = 3;
const MOST_LIMITS_SHOWN = 3;
const HUES = [205, 140, 265, 180, 90, 225];

const chart = find("chart", HTMLElement);
export const board = find("board", HTMLElement);
export const tray = find("tray", HTMLElement);
const overview = find("overview", HTMLElement);

/** What each station was last drawn from. @type {string[]} */
const drawn = [];
/** The elements that carry each class of `setMarks`. @type {Map<string, HTMLElement[]>} */
const marked = new Map();
/** @type {Map<string, number>} */
const hues = new Map();
/** @type {Map<string | undefined, HTMLElement[]>} */
let blocksByTask = new Map();
/** @type {Map<string | undefined, HTMLElement[]>} */
let columnsByWorkplace = new Map();
let blockCount = 0;

/** @param {string} task */
export function blocksOf(task) {
  return blocksByTask.get(task) ?? [];
}

/**
 * An operator's bar in the overview, and then their column of the board.
 * @param {string} workplace
 */
export function columnsOf(workplace) {
  return columnsByWorkplace.get(workplace) ?? [];
}

/** @param {EventTarget | null} target */
export function workplaceOf(target) {
  return closest(target, "[data-workplace]")?.dataset.workplace ?? "";
}

/**
 * Gives a class to these elements alone.
 * @param {string} name
 * @param {HTMLElement[]} elements
 */
export function setMarks(name, elements) {
  for (const element of marked.get(name) ?? []) element.classList.remove(name);
  for (const element of elements) element.classList.add(name);
  marked.set(name, elements);
}

/** @param {Element | undefined} element */
export function scrollTo(element) {
  element?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/**
 * Selects tasks and brings the first into view.
 * @param {string[]} tasks
 */
export function reveal(tasks) {
  const lead = blocksOf(tasks[0]).find((block) => !block.classList.contains("helper"));
  mark({ selected: tasks, inspected: [], cursor: { task: tasks[0], workplace: workplaceOf(lead ?? null) } });
  lead?.scrollIntoView({ block: "nearest", inline: "center" });
}

/**
 * @param {HTMLElement} element
 * @param {Record<string, number>} values
 */
function styled(element, values) {
  for (const [name, value] of Object.entries(values)) element.style.setProperty(`--${name}`, String(value));
  return element;
}

/** @param {string} id */
function hueOf(id) {
  const operation = state.tasks.get(id)?.operation;
  if (!operation) return HUES[0];
  if (!hues.has(operation)) hues.set(operation, HUES[(hues.size % (HUES.length - 1)) + 1]);
  return hues.get(operation) ?? HUES[0];
}

/**
 * @param {string} id
 * @param {string} className
 */
function taskElement(id, className, time = "") {
  const name = make("span", {}, state.tasks.get(id)?.name || id);
  const title = `${className.includes("helper") ? "Helps with " : ""}${labelOf(id)}${time && ` · ${time}`}`;
  const element = make("div", { className, title, id: `block-${blockCount++}`, role: "option" }, name);
  element.dataset.task = id;
  return styled(element, { hue: hueOf(id) });
}

/**
 * @param {Block} block
 * @param {number} copies
 */
function blockElement(block, copies) {
  const time = `${number(block.end - block.start)} ${state.line.unit}`.trim();
  const element = isWork(block)
    ? taskElement(block.text, block.kind === "helper" ? "task helper" : "task", time)
    : make("div", { className: block.kind, title: `${block.text} · ${time}` });
  element.dataset.time = number(block.end - block.start);
  element.classList.toggle("skipped", isWork(block) && block.end === block.start);
  return styled(element, { start: block.start / copies, time: (block.end - block.start) / copies });
}

/**
 * @param {Workplace} workplace
 * @param {string} className
 * @param {...Node} children
 */
function columnElement(workplace, className, ...children) {
  const element = make("div", { className }, ...children);
  element.dataset.workplace = workplace.key;
  element.classList.toggle("closed", workplace.closed);
  element.classList.toggle("late", workplace.late);
  element.classList.toggle("held", workplace.pinned);
  return styled(element, { finish: workplace.finish });
}

/**
 * @param {Workplace} workplace
 * @param {number} copies
 */
function workplaceElement(workplace, copies) {
  const marks = workplace.finishes.map(([model, finish]) =>
    styled(make("div", { className: "mark", title: `${model}: ${number(finish)}` }), { start: finish }),
  );
  const blocks = workplace.blocks.map((block) => blockElement(block, copies));
  const limits = workplace.limits.slice(0, MOST_LIMITS_SHOWN).map(({ name, amount, limit, over }) => {
    const use = `${number(amount)}/${number(limit)}`;
    const properties = { className: over ? "limit over" : "limit", title: `${name}: ${use}` };
    return make("div", properties, make("span", {}, name), use);
  });
  const who = make("span", {}, [workplace.position, workplace.worker].filter(Boolean).join(" · "));
  const time = workplace.closed ? "closed" : workplace.blocks.length ? number(workplace.finish) : "";
  const properties = { className: "operator", title: workplace.label, ariaLabel: `${workplace.label} ${time}` };
  const foot = make("button", properties, who, make("b", {}, time));
  foot.onclick = () => mark({ inspected: [workplace.key], selected: [] });
  const bar = make("div", { className: "bar" }, ...blocks, ...marks, make("div", { className: "verdict" }));
  return columnElement(workplace, "column", bar, foot, make("div", { className: "limits" }, ...limits));
}

/** @param {Station} station */
function stationElement(station) {
  const columns = station.workplaces.map((workplace) => workplaceElement(workplace, station.copies));
  const name = make("button", { className: "name" }, station.name, station.copies > 1 ? ` × ${station.copies}` : "");
  name.onclick = () => mark({ inspected: station.workplaces.map((workplace) => workplace.key), selected: [] });
  const element = make("div", { className: "station" }, make("div", { className: "columns" }, ...columns), name);
  return styled(element, { columns: columns.length });
}

/** @param {Station} station */
function overviewElement(station) {
  const bars = station.workplaces.map((workplace) => {
    const bar = columnElement(workplace, "mini");
    bar.title = `${workplace.label}: ${number(workplace.finish)}`;
    bar.onclick = () => columnsOf(workplace.key)[1].scrollIntoView({ block: "nearest", inline: "center" });
    return bar;
  });
  const parts = [make("div", { className: "columns" }, ...bars), make("span", {}, station.name)];
  return styled(make("div", { className: "station" }, ...parts), { columns: bars.length });
}

/**
 * @param {HTMLElement} parent
 * @param {number} index
 * @param {HTMLElement} child
 */
function putChild(parent, index, child) {
  if (index < parent.children.length) parent.children[index].replaceWith(child);
  else parent.append(child);
}

/**
 * @param {string} name
 * @returns {Map<string | undefined, HTMLElement[]>}
 */
function indexBy(name) {
  const index = new Map();
  for (const element of /** @type {NodeListOf<HTMLElement>} */ (chart.querySelectorAll(`[data-${name}]`))) {
    const key = element.dataset[name];
    index.set(key, [...(index.get(key) ?? []), element]);
  }
  return index;
}

/** Only the stations that changed are built anew. */
function draw() {
  const { stations } = state.view;
  stations.forEach((station, index) => {
    const source = JSON.stringify(station);
    if (drawn[index] === source) return;
    drawn[index] = source;
    putChild(board, index, stationElement(station));
    putChild(overview, index, overviewElement(station));
  });
  drawn.length = stations.length;
  for (const parent of [board, overview]) {
    while (parent.children.length > stations.length) parent.lastElementChild?.remove();
  }
  tray.replaceChildren(...state.view.tray.map((id) => taskElement(id, "task")));
  blocksByTask = indexBy("task");
  columnsByWorkplace = indexBy("workplace");
  drawScale();
  requestAnimationFrame(drawViewport);
}

function drawScale() {
  const { takt, ceiling } = state.view;
  const workplaces = [...state.workplaces.values()];
  const finishes = workplaces.map((each) => Math.max(each.finish, ...each.finishes.map(([, finish]) => finish)));
  const highest = Math.max(ceiling ?? 0, ...finishes) || 1;
  const base = takt ?? highest;
  const top = base * SCALE_STEP ** Math.max(1, Math.ceil(Math.log(highest / base) / Math.log(SCALE_STEP)));
  const limits = Math.min(MOST_LIMITS_SHOWN, Math.max(...workplaces.map((each) => each.limits.length)));
  find("ceiling-key", HTMLElement).hidden = ceiling === null;
  styled(chart, { top, takt: takt ?? -top, ceiling: ceiling ?? -top, limits });
}

/** Shades the stations of the overview that the board shows. */
function drawViewport() {
  const { scrollLeft, clientWidth, scrollWidth } = board;
  const [from, to] = [scrollLeft, scrollLeft + clientWidth].map((offset) => `${(100 * offset) / scrollWidth}%`);
  overview.style.backgroundImage = `linear-gradient(90deg, transparent ${from}, var(--seen) ${from} ${to}, transparent ${to})`;
}

function drawMarks() {
  const { view, selected, cursor } = state;
  const neighbours = state.line.tasks.flatMap((task) => {
    if (selected.includes(task.id)) return task.predecessors;
    return task.predecessors.some((id) => selected.includes(id)) ? [task.id] : [];
  });
  for (const block of marked.get("selected") ?? []) block.ariaSelected = "false";
  setMarks("selected", selected.flatMap(blocksOf));
  for (const block of marked.get("selected") ?? []) block.ariaSelected = "true";
  setMarks("linked", neighbours.filter((id) => !selected.includes(id)).flatMap(blocksOf));
  setMarks("pinned", view.pinned.flatMap(blocksOf));
  setMarks("broken", view.broken.flatMap((violation) => violation.tasks).flatMap(blocksOf));
  setMarks("faulty", view.broken.flatMap((violation) => violation.workplaces).flatMap(columnsOf));
  setMarks("inspected", state.inspected.flatMap(columnsOf));

  const sought = [...state.found, ...state.differing].flatMap(blocksOf);
  setMarks("sought", [...sought, ...sought.flatMap((block) => columnsOf(workplaceOf(block)).slice(0, 1))]);

  const blocks = blocksOf(cursor.task);
  const current = blocks.find((block) => workplaceOf(block) === cursor.workplace) ?? blocks.at(0);
  cursor.workplace = workplaceOf(current ?? null);
  setMarks("cursor", current ? [current] : []);
  board.setAttribute("aria-activedescendant", current?.id ?? "");
}

export function setUpChart() {
  on("view", draw);
  on("marks", drawMarks);
  board.addEventListener("scroll", drawViewport);
  addEventListener("resize", drawViewport);
  board.addEventListener("wheel", (event) => board.scrollBy(event.deltaY, 0), { passive: true });
  const zoom = find("zoom", HTMLInputElement);
  zoom.oninput = () => {
    styled(chart, { zoom: zoom.valueAsNumber }).classList.toggle("narrow", zoom.valueAsNumber < NARROW_ZOOM);
    drawViewport();
  };
  styled(chart, { zoom: zoom.valueAsNumber });
}
