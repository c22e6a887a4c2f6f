// The pointer and the keys on the board.

import { blocksOf, board, columnsOf, scrollTo, tray, workplaceOf } from "./chart.js";
import { closest, find } from "./dom.js";
import { Move, TRAY } from "./move.js";
import { change, mark, on, state, tasksAt } from "./store.js";

const DRAG_PIXELS = 5;
const EDGE_PIXELS = 40;
const SCROLL_PIXELS = 14;
/** The bars are stacked upwards. @type {Record<string, [across: number, along: number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** @type {Move | null} */
let move = null;

function endMove() {
  move?.end();
  move = null;
}

function drop() {
  move?.drop();
  move = null;
}

/**
 * Selects a task, or its operation.
 * @param {string} task
 * @param {string} workplace
 * @param {boolean} isReversed Whether Shift asks for the other of the two.
 */
function select(task, workplace, isReversed) {
  const operation = state.tasks.get(task)?.operation;
  const isWhole = operation && (find("unit", HTMLSelectElement).value === "operation") !== isReversed;
  const members = state.line.tasks.filter((each) => (isWhole ? each.operation === operation : each.id === task));
  mark({ selected: members.map((each) => each.id), cursor: { task, workplace }, inspected: [] });
}

export function togglePins() {
  const pinned = !state.selected.every((task) => state.view.pinned.includes(task));
  if (state.selected.length) change("pin", { tasks: state.selected, on: pinned });
}

/**
 * On a task, the gap nearest to the pointer. Anywhere else in a column, the best place in it.
 * @param {Move} carried
 * @param {number} x
 * @param {number} y
 * @returns {Target | null}
 */
function targetAt(carried, x, y) {
  const element = document.elementFromPoint(x, y);
  const workplace = workplaceOf(element);
  if (!workplace) return tray.contains(element) ? TRAY : null;
  if (!closest(element, ".task, .wait, .setup")) return { workplace, index: null };
  const boxes = carried.others(workplace).map((block) => block.getBoundingClientRect());
  return { workplace, index: boxes.filter((box) => box.top + box.height / 2 > y).length };
}

/** @param {PointerEvent} press */
function onPress(press) {
  const task = closest(press.target, "[data-task]")?.dataset.task;
  if (task === undefined || press.button !== 0) return;
  press.preventDefault();
  endMove();
  board.focus();
  select(task, workplaceOf(press.target), press.shiftKey);

  const dragging = new AbortController();
  const { signal } = dragging;
  let { clientX: x, clientY: y } = press;
  let hasBegun = false;

  function follow() {
    move?.showAt(x, y);
    const target = move && targetAt(move, x, y);
    if (JSON.stringify(target) !== JSON.stringify(move?.target)) move?.aim(target);
  }
  function scrollAtEdges() {
    if (signal.aborted) return;
    const { left, right, top, bottom } = board.getBoundingClientRect();
    const direction = Number(x > right - EDGE_PIXELS) - Number(x < left + EDGE_PIXELS);
    if (move && direction && top < y && y < bottom) {
      board.scrollBy(direction * SCROLL_PIXELS, 0);
      follow();
    }
    requestAnimationFrame(scrollAtEdges);
  }
  /** @param {PointerEvent} event */
  function onMove(event) {
    ({ clientX: x, clientY: y } = event);
    if (!hasBegun && Math.hypot(x - press.clientX, y - press.clientY) > DRAG_PIXELS) {
      hasBegun = true;
      move = new Move(state.selected, state.cursor.workplace);
      scrollAtEdges();
    }
    follow();
  }
  signal.addEventListener("abort", endMove);
  addEventListener("pointermove", onMove, { signal });
  addEventListener("pointerup", drop, { signal });
  for (const ending of ["pointerup", "pointercancel"]) addEventListener(ending, () => dragging.abort(), { signal });
}

/**
 * @param {number} value
 * @param {number} most
 */
function within(value, most) {
  return Math.max(0, Math.min(most, value));
}

/**
 * @param {number} across
 * @param {number} along
 */
function moveCursor(across, along) {
  const lists = ["", ...state.workplaces.keys()].filter((workplace) => tasksAt(workplace).length);
  const { cursor } = state;
  const at = cursor.task ? within(lists.indexOf(cursor.workplace) + across, lists.length - 1) : 0;
  const tasks = tasksAt(lists[at]);
  const task = tasks[within(tasksAt(cursor.workplace).indexOf(cursor.task) + along, tasks.length - 1)];
  select(task, lists[at], false);
  scrollTo(blocksOf(task).find((block) => workplaceOf(block) === lists[at]));
}

/**
 * @param {Move} carried
 * @param {Target} target
 */
function aimByKeys(carried, target) {
  const element = columnsOf(target.workplace)[1] ?? tray;
  scrollTo(element);
  const { left, width, top, height } = element.getBoundingClientRect();
  carried.showAt(left + width / 2 > innerWidth / 2 ? left : left + width, top + height / 4);
  carried.aim(target);
}

function pickUp() {
  const { workplace } = state.cursor;
  move = new Move(state.selected, workplace);
  const index = tasksAt(workplace).findIndex((task) => state.selected.includes(task));
  aimByKeys(move, workplace ? { workplace, index } : TRAY);
}

/**
 * @param {Move} carried
 * @param {number} across
 * @param {number} along
 */
function carry(carried, across, along) {
  const keys = ["", ...state.workplaces.keys()];
  const workplace = keys[within(keys.indexOf(carried.target?.workplace ?? "") + across, keys.length - 1)];
  const index = along && workplace ? within((carried.index ?? 0) + along, carried.others(workplace).length) : null;
  aimByKeys(carried, { workplace, index });
}

/**
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether the key had a meaning.
 */
function onKey({ key, shiftKey }) {
  const { cursor, selected } = state;
  const isPickOrDrop = key === " " || key === "Enter";
  if (move) {
    if (key in ARROWS) carry(move, ...ARROWS[key]);
    else if (isPickOrDrop) drop();
    else if (key === "Escape") endMove();
    else return false;
  } else if (key in ARROWS) moveCursor(...ARROWS[key]);
  else if (isPickOrDrop && cursor.task) {
    select(cursor.task, cursor.workplace, shiftKey);
    pickUp();
  } else if (key.toLowerCase() === "p") togglePins();
  else if (key === "Delete" && selected.length) change("unplace", { tasks: selected });
  else if (key === "Escape") mark({ selected: [], inspected: [] });
  else return false;
  return true;
}

export function setUpInput() {
  for (const area of [board, tray]) area.addEventListener("pointerdown", onPress);
  board.addEventListener("keydown", (event) => {
    const isPlain = event.target === board && !event.ctrlKey && !event.metaKey && !event.altKey;
    if (isPlain && onKey(event)) event.preventDefault();
  });
  board.addEventListener("blur", endMove);
  on("view", endMove);
}
