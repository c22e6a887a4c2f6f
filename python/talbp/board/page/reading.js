// Shown in place of the board while the reader has questions about the file.

import { button, capitalised, find, make, table } from "./dom.js";
import { ask } from "./store.js";

/**
 * @param {string} request
 * @param {string[]} flags
 */
async function send(request, flags = []) {
  const opened = await ask(request, { flags });
  if ("reading" in opened) drawReading(opened.reading);
  else location.reload();
}

/** @param {Reading["questions"][number]} question */
function questionElement({ place, text, choices }) {
  const buttons = choices.map(({ label, flags }) => button(capitalised(label), () => send("answer", flags)));
  const where = make("b", {}, capitalised(place));
  const answers = make("div", { className: "group" }, ...buttons);
  return make("section", { className: "question" }, where, make("p", {}, capitalised(text)), answers);
}

/** @param {Reading} reading */
export function drawReading({ file, questions, faults, mapping }) {
  const [headers, ...rows] = mapping;
  const page = Object.assign(find("reading", HTMLElement), { hidden: false });
  page.replaceChildren(
    make("h1", {}, `How is ${file} to be read?`),
    ...questions.map(questionElement),
    ...faults.map((fault) => make("p", { className: "bad" }, capitalised(fault))),
    make("h2", {}, "What is understood so far"),
    table(headers, rows),
  );
}
