// Starts the page, and runs the figures and the tools above the board.

import { board, reveal, setUpChart } from "./chart.js";
import { capitalised, closest, cycleTime, find, make, number, offerOptions } from "./dom.js";
import { setUpInput } from "./input.js";
import { setUpOffers } from "./offers.js";
import { setUpPanel } from "./panel.js";
import { drawReading } from "./reading.js";
import { openSaving, setUpSaving } from "./saving.js";
import { ask, change, labelOf, mark, on, Refusal, refresh, state, tell } from "./store.js";

const TAKT_DIGITS = 5;

const takt = find("takt", HTMLInputElement);
const stations = find("stations", HTMLInputElement);
const search = find("search", HTMLInputElement);

/**
 * @param {string} name
 * @param {string} value
 */
function figure(name, value, isBad = false) {
  return make("div", { className: isBad ? "bad" : "" }, make("dt", {}, name), make("dd", {}, value));
}

function drawTools() {
  const { view, line } = state;
  const { figures } = view;
  const isLate = [...state.workplaces.values()].some((workplace) => workplace.late);
  find("figures", HTMLElement).replaceChildren(
    figure("Cycle time", `${cycleTime(figures.cycle_time)} ${line.unit}`, isLate),
    figure("Operators", String(figures.operators)),
    figure("Efficiency", `${number(100 * figures.efficiency)}%`),
    view.moves === null ? "" : figure("Tasks moved", String(view.moves)),
    figure("Broken rules", String(figures.broken), figures.broken > 0),
  );
  takt.value = String(view.takt === null ? "" : Number(view.takt.toPrecision(TAKT_DIGITS)));
  stations.value = String(view.stations.length);
  for (const action of /** @type {const} */ (["undo", "redo"])) {
    Object.assign(find(action, HTMLButtonElement), { disabled: !view[action], title: view[action] ?? "" });
  }
}

function findTasks() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = state.line.tasks.filter((task) => {
    const text = `${labelOf(task.id)} ${task.operation ?? ""}`.toLowerCase();
    return words.length && words.every((word) => text.includes(word));
  });
  find("matches", HTMLOutputElement).value = words.length ? `${matches.length} found` : "";
  mark({ found: matches.map((task) => task.id) });
  if (matches.length) reveal([matches[0].id]);
}

/** @param {KeyboardEvent} event */
function onSearchKey(event) {
  const { found, cursor } = state;
  if (event.key === "Enter" && found.length) reveal([found[(found.indexOf(cursor.task) + 1) % found.length]]);
  if (event.key === "Escape") board.focus();
}

/** @param {KeyboardEvent} event */
function onShortcut(event) {
  const key = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + event.key.toLowerCase();
  if (key === "Ctrl+s") openSaving();
  else if (closest(event.target, "input:not([type=checkbox], [type=range]), dialog")) return;
  else if (key === "Ctrl+z") change(event.shiftKey ? "redo" : "undo");
  else if (key === "Ctrl+y") change("redo");
  else if (key === "/") search.focus();
  else return;
  event.preventDefault();
}

function setUpTools() {
  const { line } = state;
  document.title = `${line.name} · talbp board`;
  find("title", HTMLElement).textContent = line.name;
  find("unit-choice", HTMLElement).hidden = !line.tasks.some((task) => task.operation);
  for (const id of ["model-choice", "marks-key"]) find(id, HTMLElement).hidden = !line.models.length;
  const model = find("model", HTMLSelectElement);
  offerOptions(
    model,
    line.models.map((name) => [name, name]),
  );
  state.model = model.value;
  model.onchange = () => {
    state.model = model.value;
    refresh();
  };
  takt.onchange = () => change("takt", { number: takt.valueAsNumber });
  stations.onchange = () => change("stations", { number: stations.valueAsNumber });
  for (const action of ["undo", "redo"]) find(action, HTMLButtonElement).onclick = () => change(action);
  search.oninput = findTasks;
  search.onkeydown = onSearchKey;
  addEventListener("keydown", onShortcut);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  on("view", drawTools);
}

addEventListener("unhandledrejection", (event) => {
  tell(capitalised(event.reason.message), "bad");
  if (event.reason instanceof Refusal) event.preventDefault();
});

/** @type {{line: Line} | {reading: Reading}} */
const opened = await ask("open");
if ("reading" in opened) {
  drawReading(opened.reading);
} else {
  state.line = opened.line;
  state.tasks = new Map(opened.line.tasks.map((task) => [task.id, task]));
  find("workspace", HTMLElement).hidden = false;
  for (const setUp of [setUpChart, setUpInput, setUpPanel, setUpOffers, setUpSaving, setUpTools]) setUp();
  await refresh();
  board.focus();
}
