// Building the page. Users' text only ever becomes text nodes and attribute values.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`The page has no ${kind.name} #${id}`);
  return element;
}

/**
 * @param {EventTarget | null} target
 * @param {string} selector
 */
export function closest(target, selector) {
  const element = target instanceof Element ? target.closest(selector) : null;
  return element instanceof HTMLElement ? element : null;
}

/**
 * @param {string} label
 * @param {() => unknown} onclick
 */
export function button(label, onclick, className = "") {
  return make("button", { type: "button", className, onclick }, label);
}

/**
 * @param {HTMLFormElement} form
 * @param {() => unknown} action
 */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/**
 * Lists other options, and keeps the choice if it is still among them.
 * @param {HTMLSelectElement} select
 * @param {[label: string, value: string][]} options
 */
export function offerOptions(select, options) {
  const chosen = select.selectedOptions[0]?.value;
  select.replaceChildren(...options.map(([label, value]) => new Option(label, value, false, value === chosen)));
}

/** @param {(Node | string)[][]} pairs */
export function facts(pairs) {
  const entries = pairs.flatMap(([term, ...values]) => [make("dt", {}, term), make("dd", {}, ...values)]);
  return make("dl", { className: "facts" }, ...entries);
}

/**
 * @param {string[]} headers
 * @param {(Node | string)[][]} rows
 */
export function table(headers, rows) {
  const head = make("tr", {}, ...headers.map((header) => make("th", {}, header)));
  return make("table", {}, head, ...rows.map((row) => make("tr", {}, ...row.map((cell) => make("td", {}, cell)))));
}

const SMALL = 10;

/** @param {"halfExpand" | "ceil"} roundingMode */
function formatter(roundingMode) {
  const large = new Intl.NumberFormat("en", { maximumFractionDigits: 1, useGrouping: false, roundingMode });
  const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, roundingMode });
  return (/** @type {number} */ value) => (value < SMALL ? small : large).format(value);
}

export const number = formatter("halfExpand");

/** A cycle time is rounded up, as in the reports, so that it can be typed back as the takt. */
export const cycleTime = formatter("ceil");

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
