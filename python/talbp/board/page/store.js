// What the page knows, and its requests. The server holds the balance; the page holds only what is looked at.

import { capitalised, find } from "./dom.js";

const STALE = 409;
const MESSAGE_MILLISECONDS = 8000;
const NO_SERVER = "The board's server does not answer. Your work is kept: run talbp board again to go on.";

export const state = {
  line: /** @type {Line} */ ({}),
  view: /** @type {View} */ ({}),
  /** @type {Map<string, Task>} */
  tasks: new Map(),
  /** @type {Map<string, Workplace>} */
  workplaces: new Map(),
  model: "",
  /** The task that the keys act on, and its workplace, which is empty in the tray. */
  cursor: { task: "", workplace: "" },
  /** @type {string[]} */
  selected: [],
  /** The workplaces whose settings are open. @type {string[]} */
  inspected: [],
  /** The tasks that the search box finds. @type {string[]} */
  found: [],
  /** The tasks that the open comparison moves. @type {string[]} */
  differing: [],
};

/** @type {Record<"view" | "marks", (() => void)[]>} */
const listeners = { view: [], marks: [] };

/**
 * @param {keyof listeners} event "view" is a new balance, and "marks" is that or another selection.
 * @param {() => void} listener
 */
export function on(event, listener) {
  listeners[event].push(listener);
}

/** @param {Partial<typeof state>} marks */
export function mark(marks) {
  Object.assign(state, marks);
  for (const listener of listeners.marks) listener();
}

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {{error: string, replaceable?: boolean}} answer
   */
  constructor(status, answer) {
    super(answer.error);
    this.status = status;
    this.replaceable = Boolean(answer.replaceable);
  }
}

/**
 * @param {string} path
 * @param {object} body
 */
async function send(path, body = {}) {
  const request = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ revision: state.view.revision, model: state.model, ...body }),
  };
  const response = await fetch(`api/${path}`, request).catch(() => null);
  if (!response) throw new Refusal(0, { error: NO_SERVER });
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (response.status === STALE) show(await send("view"));
  if (!response.ok) throw new Refusal(response.status, answer);
  return answer;
}

/** A request waits for the views that are on their way, so that it carries the latest revision. */
let shown = Promise.resolve();

/**
 * @param {string} path
 * @param {object} body
 */
export async function ask(path, body = {}) {
  await shown;
  return send(path, body);
}

/**
 * @param {string} path
 * @param {object} body
 */
function askForView(path, body = {}) {
  shown = shown
    .then(async () => show(await send(path, body)))
    .catch((error) => {
      tell(capitalised(error.message), "bad");
      // Puts back what the user typed in vain.
      if (state.view.revision) show({ ...state.view, notice: "" });
    });
  return shown;
}

/**
 * @param {string} action
 * @param {object} details
 */
export function change(action, details = {}) {
  return askForView(`change/${action}`, details);
}

export function refresh() {
  return askForView("view");
}

/** @param {View} view */
function show(view) {
  state.view = view;
  state.workplaces = new Map(view.stations.flatMap((station) => station.workplaces).map((each) => [each.key, each]));
  for (const listener of listeners.view) listener();
  mark({});
  if (view.notice) tell(view.notice);
}

let messageTimer = 0;

/** @param {string} text */
export function tell(text, tone = "") {
  const message = Object.assign(find("message", HTMLElement), { textContent: text, className: tone });
  clearTimeout(messageTimer);
  if (text !== NO_SERVER) messageTimer = setTimeout(() => message.replaceChildren(), MESSAGE_MILLISECONDS);
}

/** @param {string} id */
export function labelOf(id) {
  const name = state.tasks.get(id)?.name;
  return name && name !== id ? `${id} ${name}` : id;
}

/**
 * An operator's tasks in working order, with those that they help with.
 * @param {string} workplace Empty for the tray.
 */
export function tasksAt(workplace) {
  const blocks = state.workplaces.get(workplace)?.blocks;
  return blocks?.filter(isWork).map((block) => block.text) ?? state.view.tray;
}

/** @param {Block} block */
export function isWork(block) {
  return block.kind === "task" || block.kind === "helper";
}
