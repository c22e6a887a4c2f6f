// Other balances beside the board's own: what Repair and Optimise offer, and the scenarios.

import { reveal } from "./chart.js";
import { button, capitalised, counted, cycleTime, find, make, number, offerOptions, onSubmit, table } from "./dom.js";
import { ask, change, mark, on, state } from "./store.js";

const POLL_MILLISECONDS = 200;
const MOST_ROWS = 300;
/** @type {[label: string, value: string]} */
const NOW = ["Now", ""];

const section = find("offer", HTMLElement);
// These two stay in the page while a search runs, so that a click on Stop is not lost to a redraw.
const progress = make("div");
const stop = button("Stop", () => ask("stop"));
let pollTimer = 0;

/**
 * @param {(Node | string)[]} content
 * @param {Comparison | null} comparison
 */
function open(content, comparison = null) {
  clearTimeout(pollTimer);
  section.replaceChildren(...content);
  section.hidden = !content.length;
  section.parentElement?.scrollTo(0, 0);
  mark({ differing: comparison?.moves.flatMap((move) => move.tasks) ?? [] });
}

/** @param {Comparison} comparison */
function comparisonTables({ names, figures, takts, moves, reordered, operators }) {
  const rows = [
    ["Cycle time", ...figures.map((each) => cycleTime(each.cycle_time))],
    ["Takt", ...takts.map((takt) => (takt === null ? "none" : number(takt)))],
    ["Operators", ...figures.map((each) => String(each.operators))],
    ["Efficiency", ...figures.map((each) => `${number(100 * each.efficiency)}%`)],
    ["Broken rules", ...figures.map((each) => String(each.broken))],
  ];
  if (figures.some((each) => each.unplaced)) rows.push(["In the tray", ...figures.map((each) => `${each.unplaced}`)]);
  const moved = moves.map((move) => [button(move.label, () => reveal(move.tasks), "link"), move.before, move.after]);
  const changed = operators.map((each) => [each.label, cycleTime(each.before), cycleTime(each.after)]);
  const count = moves.flatMap((move) => move.tasks).length;
  return [
    table(["", ...names], rows),
    count ? table([`${counted(count, "task")} moved`, "From", "To"], moved.slice(0, MOST_ROWS)) : "No task moves.",
    moved.length > MOST_ROWS ? `and ${moved.length - MOST_ROWS} more` : "",
    reordered.length ? make("p", {}, `The working order changes at ${reordered.join(", ")}.`) : "",
    changed.length ? table(["Operator needs", ...names], changed.slice(0, MOST_ROWS)) : "",
  ];
}

async function discard() {
  open([]);
  await ask("discard");
}

/** @param {Search | null} search */
function drawSearch(search) {
  if (!search) return open([]);
  const title = make("h2", {}, capitalised(search.kind));
  const lines = search.lines.map((line) => make("p", {}, line));
  if (search.running) {
    progress.replaceChildren(make("progress", { max: search.time_limit, value: search.seconds }), ...lines);
    if (!stop.isConnected) open([title, progress, stop]);
    clearTimeout(pollTimer);
    pollTimer = setTimeout(pollSearch, POLL_MILLISECONDS);
  } else if (search.offer && !search.stale) {
    const apply = button("Apply", () => change("accept"), "primary");
    const actions = make("div", { className: "group" }, apply, button("Discard", discard));
    open([title, ...lines, actions, ...comparisonTables(search.offer)], search.offer);
  } else {
    const outcome = search.stale ? ["The board has changed since. Search again."] : lines;
    open([title, make("div", {}, ...outcome), button("Close", discard)]);
  }
}

async function pollSearch() {
  drawSearch(await ask("search"));
}

/** @param {Search["kind"]} kind */
async function startSearch(kind) {
  const seconds = find("seconds", HTMLInputElement).valueAsNumber;
  const max_moves = find("max-moves", HTMLInputElement).valueAsNumber;
  const search = await ask("start", { kind, number: seconds, max_moves });
  open([]);
  drawSearch(search);
}

const first = find("compare-first", HTMLSelectElement);
const second = find("compare-second", HTMLSelectElement);

async function compare() {
  /** @type {Comparison} */
  const comparison = await ask("compare", { name: first.value, other_name: second.value });
  open([make("h2", {}, "Comparison"), button("Close", pollSearch), ...comparisonTables(comparison)], comparison);
}

function drawScenarios() {
  const { scenarios } = state.view;
  const items = scenarios.map((name, index) => {
    const load = button("Open", () => change("open", { name }));
    const forget = button("Delete", () => confirm(`Delete the scenario ${name}?`) && change("forget", { name }));
    // The first is the balance that the board was opened with.
    return make("li", { className: "group" }, make("span", {}, name), load, index ? forget : "");
  });
  find("scenarios", HTMLElement).replaceChildren(...items);
  /** @type {[string, string][]} */
  const options = scenarios.map((name) => [name, name]);
  offerOptions(first, [...options, NOW]);
  offerOptions(second, [NOW, ...options]);
}

export function setUpOffers() {
  find("repair", HTMLButtonElement).onclick = () => startSearch("repair");
  find("optimise", HTMLButtonElement).onclick = () => startSearch("optimise");
  onSubmit(find("compare", HTMLFormElement), compare);
  onSubmit(find("keep", HTMLFormElement), () => {
    const input = find("scenario-name", HTMLInputElement);
    const name = input.value.trim();
    if (state.view.scenarios.includes(name) && !confirm(`Replace the scenario ${name}?`)) return;
    input.value = "";
    change("keep", { name });
  });
  on("view", drawScenarios);
  on("view", pollSearch);
}
