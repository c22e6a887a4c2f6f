// Beside the board: what is selected, and the broken rules.

import { columnsOf, reveal, scrollTo } from "./chart.js";
import { button, capitalised, counted, cycleTime, facts, find, make, number } from "./dom.js";
import { togglePins } from "./input.js";
import { nameOf } from "./move.js";
import { change, labelOf, mark, on, state } from "./store.js";

const MOST_LISTED = 100;

/** @param {string[]} tasks */
function links(tasks) {
  return tasks.slice(0, MOST_LISTED).map((task) => button(labelOf(task), () => reveal([task]), "link"));
}

/** @param {Violation[]} violations */
function violationList(violations) {
  const items = violations.slice(0, MOST_LISTED).map(({ text, tasks, workplaces }) => {
    function visit() {
      if (tasks.length) return reveal(tasks.slice(0, 1));
      mark({ inspected: workplaces, selected: [] });
      scrollTo(columnsOf(workplaces[0])[1]);
    }
    return make("li", {}, button(text, visit, "violation"));
  });
  if (violations.length > MOST_LISTED) items.push(make("li", {}, `and ${violations.length - MOST_LISTED} more`));
  return make("ul", {}, ...items);
}

/** @param {Task} task The one of the selected tasks that the cursor is on. */
function taskDetails(task) {
  const { selected, view, line } = state;
  const successors = line.tasks.filter((each) => each.predecessors.includes(task.id)).map((each) => each.id);
  const rows = [...task.facts, ["After", ...links(task.predecessors)], ["Before", ...links(successors)]];
  const isPinned = selected.every((id) => view.pinned.includes(id));
  const actions = [
    button(isPinned ? "Unpin" : "Pin", togglePins),
    button("Take off the line", () => change("unplace", { tasks: selected })),
  ];
  return [
    make("h2", {}, nameOf(selected)),
    make("div", { className: "group", hidden: selected.every((id) => view.tray.includes(id)) }, ...actions),
    violationList(view.broken.filter((violation) => violation.tasks.some((id) => selected.includes(id)))),
    selected.length > 1 ? make("h3", {}, labelOf(task.id)) : "",
    facts(rows.filter((row) => row.length > 1)),
  ];
}

/** @param {Workplace} workplace */
function workerChoice(workplace) {
  const select = make("select", { ariaLabel: "Worker" }, ...state.line.workers.map((name) => new Option(name, name)));
  select.value = workplace.worker ?? "";
  select.onchange = () => change("staff", { target: { workplace: workplace.key }, name: select.value });
  return select;
}

/** @param {Workplace} workplace */
function workplaceFacts(workplace) {
  /** @type {(Node | string)[][]} */
  const rows = [
    ["Needs", `${cycleTime(workplace.need)} ${state.line.unit}`],
    ...workplace.finishes.map(([model, finish]) => [model, number(finish)]),
    ...workplace.limits.map(({ name, amount, limit }) => [name, `${number(amount)} of ${number(limit)}`]),
  ];
  if (state.line.workers.length && workplace.blocks.length) rows.unshift(["Worker", workerChoice(workplace)]);
  return facts(rows);
}

/** @param {Workplace[]} workplaces One operator's, or all of a station. */
function workplaceDetails(workplaces) {
  const keys = workplaces.map((workplace) => workplace.key);
  const pinned = !workplaces.every((workplace) => workplace.pinned);
  const closed = !workplaces.every((workplace) => workplace.closed);
  const station = state.view.stations.find((each) => each.workplaces.includes(workplaces[0]));
  const isAlone = workplaces.length === 1;
  return [
    make("h2", {}, isAlone ? workplaces[0].label : `Station ${station?.name}`),
    make(
      "div",
      { className: "group" },
      button(pinned ? "Pin" : "Unpin", () => change("pin-workplaces", { workplaces: keys, on: pinned })),
      button(closed ? "Close" : "Open", () => change("close", { workplaces: keys, on: closed })),
    ),
    violationList(state.view.broken.filter((violation) => violation.workplaces.some((key) => keys.includes(key)))),
    ...workplaces.flatMap((each) => [isAlone ? "" : make("h3", {}, each.label), workplaceFacts(each)]),
  ];
}

function drawSelection() {
  const section = find("selection", HTMLElement);
  const task = state.selected.length ? state.tasks.get(state.cursor.task) : undefined;
  const workplaces = state.inspected.flatMap((key) => state.workplaces.get(key) ?? []);
  const details = task ? taskDetails(task) : workplaces.length ? workplaceDetails(workplaces) : [];
  section.replaceChildren(...details);
  section.hidden = !details.length;
}

function drawBroken() {
  const { broken, tray } = state.view;
  const title = broken.length ? counted(broken.length, "broken rule") : "No rule is broken";
  const unplaced = tray.length ? make("p", {}, `${counted(tray.length, "task")} in the tray, without a station`) : "";
  const heading = make("h2", { className: broken.length ? "bad" : tray.length ? "" : "good" }, title);
  find("broken", HTMLElement).replaceChildren(heading, unplaced, violationList(broken));
}

export function setUpPanel() {
  on("view", drawBroken);
  on("marks", drawSelection);
  const { warnings } = state.line;
  const section = Object.assign(find("warnings", HTMLDetailsElement), { hidden: !warnings.length });
  const summary = make("summary", {}, `${counted(warnings.length, "warning")} about the file`);
  section.append(summary, ...warnings.map((warning) => make("p", {}, capitalised(warning))));
}
