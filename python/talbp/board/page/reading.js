// Shown in place of the board while the reader has questions about the file.

import { button, capitalised, find, make, onSubmit, table } from "./dom.js";
import { ask } from "./store.js";

/** The flags whose value, as in `Weight=40`, is a number that only the user knows. */
const NUMBER_FLAGS = ["--model", "--limit"];

/** @param {string[]} flags With none, the answers so far are taken back. */
async function answer(flags) {
  const opened = await ask("answer", { flags });
  if ("reading" in opened) drawReading(opened.reading);
  else location.reload();
}

/** @param {Choice} choice */
function choiceElement({ label, flags }) {
  const form = make("form", { className: "group" }, make("button", { type: "submit" }, capitalised(label)));
  const words = flags.map((word, at) => {
    if (!NUMBER_FLAGS.includes(flags[at - 1])) return () => word;
    const name = word.slice(0, word.lastIndexOf("="));
    const input = make("input", { type: "number", min: "0", step: "any", required: true });
    input.value = word.slice(name.length + 1);
    form.append(make("label", {}, `${name} `, input));
    return () => `${name}=${input.value}`;
  });
  onSubmit(form, () => answer(words.map((word) => word())));
  return form;
}

/** @param {Reading["questions"][number]} question */
function questionElement({ place, text, choices }) {
  const answers = make("div", { className: "group" }, ...choices.map(choiceElement));
  const where = place && make("small", {}, capitalised(place));
  return make("section", { className: "question" }, where, make("p", {}, capitalised(text)), answers);
}

/** @param {Reading} reading */
export function drawReading({ file, questions, faults, mapping, answers }) {
  const restart = button("Take them back", () => answer([]));
  const page = Object.assign(find("reading", HTMLElement), { hidden: false });
  page.replaceChildren(
    make("h1", {}, `How should ${file} be read?`),
    make("p", {}, `The board opens once all is clear. Your answers are then kept in ${file}.talbp, for every command.`),
    ...questions.map(questionElement),
    ...faults.map((fault) => make("p", { className: "bad" }, capitalised(fault))),
    answers.length ? make("p", { className: "group" }, `Your answers: ${answers.join(" ")}`, restart) : "",
    make("h2", {}, "What is understood so far"),
    table(["Where", "Heading", "Taken as"], mapping),
  );
}
