// A move in the making: tasks are picked up, aimed at a place and dropped, by pointer or by keys.
// The server judges every place; this module only shows what it says.

import { blocksOf, columnsOf, setMarks, tray } from "./chart.js";
import { counted, cycleTime, find, make } from "./dom.js";
import { ask, change, labelOf, state, tasksAt } from "./store.js";

const MOST_REASONS = 3;
const SIGNS = { valid: "✓", late: "▲", broken: "✕" };
/** @type {Target} */
export const TRAY = { workplace: "", index: null };

const card = find("carried", HTMLElement);

export class Move {
  /** @type {Target | null} */
  target = null;
  /** The verdicts so far, by the JSON of their target. @type {Map<string, Verdict>} */
  #verdicts = new Map();
  /** The workplaces that are still to be judged, the nearest first. @type {string[]} */
  #waiting;
  #isAsking = false;
  #isOver = false;

  /**
   * @param {string[]} tasks
   * @param {string} origin
   */
  constructor(tasks, origin) {
    this.tasks = tasks;
    const keys = [...state.workplaces.keys()];
    const home = keys.indexOf(origin);
    const byDistance = keys.map((key, index) => ({ key, distance: Math.abs(index - home) }));
    this.#waiting = byDistance.sort((one, other) => one.distance - other.distance).map(({ key }) => key);
    setMarks("lifted", tasks.flatMap(blocksOf));
    card.hidden = false;
    this.aim(null);
  }

  /** @param {Target | null} target */
  aim(target) {
    this.target = target;
    this.#drawTarget();
    this.#askServer();
  }

  /** The index in the operator's order at which the tasks would land, once it is known. */
  get index() {
    return this.target?.index ?? this.#verdict()?.index ?? null;
  }

  /**
   * The blocks that the carried tasks may go between.
   * @param {string} workplace
   */
  others(workplace) {
    const column = columnsOf(workplace)[1];
    const staying = tasksAt(workplace).filter((task) => !this.tasks.includes(task));
    return staying.flatMap((task) => blocksOf(task).filter((block) => column.contains(block)));
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  showAt(x, y) {
    card.classList.toggle("leftward", x > innerWidth / 2);
    card.classList.toggle("upward", y > innerHeight / 2);
    Object.assign(card.style, { left: `${x}px`, top: `${y}px` });
  }

  drop() {
    this.end();
    if (!this.target) return;
    if (!this.target.workplace) change("unplace", { tasks: this.tasks });
    else change("move", { tasks: this.tasks, target: this.target, on: find("pin-moved", HTMLInputElement).checked });
  }

  end() {
    this.#isOver = true;
    card.hidden = true;
    for (const name of ["lifted", "aimed", "gap-below", "gap-above"]) setMarks(name, []);
    for (const column of [...state.workplaces.keys()].flatMap(columnsOf)) column.removeAttribute("data-verdict");
  }

  #verdict() {
    return this.#verdicts.get(JSON.stringify(this.target));
  }

  /** One request at a time, which the server keeps short. The place that is aimed at goes first. */
  async #askServer() {
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      while (!this.#isOver) {
        const aimed = this.target?.workplace && !this.#verdict() ? [this.target] : [];
        const targets = [...aimed, ...this.#waiting.map((workplace) => ({ workplace, index: null }))];
        if (!targets.length) break;
        /** @type {Verdict[]} */
        const verdicts = await ask("judge", { tasks: this.tasks, targets });
        if (this.#isOver) break;
        for (const [at, verdict] of verdicts.entries()) this.#take(targets[at], verdict);
        this.#drawTarget();
      }
    } finally {
      this.#isAsking = false;
    }
  }

  /**
   * @param {Target} target
   * @param {Verdict} verdict
   */
  #take(target, verdict) {
    this.#verdicts.set(JSON.stringify(target), verdict);
    if (target.index !== null) return;
    this.#waiting = this.#waiting.filter((workplace) => workplace !== target.workplace);
    for (const column of columnsOf(target.workplace)) {
      column.dataset.verdict = verdict.state;
      column.querySelector(".verdict")?.replaceChildren(`${SIGNS[verdict.state]} ${cycleTime(verdict.need)}`);
    }
  }

  #drawTarget() {
    const workplace = state.workplaces.get(this.target?.workplace ?? "");
    const { index } = this;
    const others = workplace && index !== null ? this.others(workplace.key) : [];
    setMarks("aimed", workplace ? columnsOf(workplace.key) : this.target ? [tray] : []);
    setMarks("gap-below", index === 0 ? others.slice(0, 1) : []);
    setMarks("gap-above", index ? others.slice(index - 1, index) : []);

    const verdict = this.#verdict();
    const outcome = verdict ? ` would need ${cycleTime(verdict.need)} ${state.line.unit}` : "";
    const where = workplace ? workplace.label + outcome : this.target ? "Off the line" : "";
    const reasons = verdict?.reasons ?? [];
    const lines = [where, ...reasons.slice(0, MOST_REASONS)];
    if (reasons.length > MOST_REASONS) lines.push(`and ${reasons.length - MOST_REASONS} more`);
    card.dataset.verdict = verdict?.state ?? "";
    card.replaceChildren(make("b", {}, nameOf(this.tasks)), ...lines.map((line) => make("p", {}, line)));
  }
}

/** @param {string[]} tasks */
export function nameOf(tasks) {
  if (tasks.length === 1) return labelOf(tasks[0]);
  const operations = new Set(tasks.map((task) => state.tasks.get(task)?.operation));
  const [operation] = operations;
  const count = counted(tasks.length, "task");
  return operations.size === 1 && operation ? `${operation} (${count})` : count;
}
