// The dialog that writes a report, or a copy of the user's own file.

import { capitalised, counted, find, offerOptions, onSubmit } from "./dom.js";
import { ask, Refusal, state, tell } from "./store.js";

const dialog = find("saving", HTMLDialogElement);
const kind = find("saving-kind", HTMLSelectElement);
const name = find("saving-name", HTMLInputElement);
const force = find("saving-force", HTMLInputElement);
const forceChoice = find("saving-force-choice", HTMLElement);
const note = find("saving-note", HTMLElement);

function forgetRefusal() {
  const { broken, unplaced } = state.view.figures;
  const flaws = [broken && `breaks ${counted(broken, "rule")}`, unplaced && `leaves out ${counted(unplaced, "task")}`];
  note.textContent = broken || unplaced ? `This balance ${flaws.filter(Boolean).join(" and ")}.` : "";
  force.checked = false;
  forceChoice.hidden = true;
}

function suggestName() {
  name.value = state.line.outputs[kind.selectedIndex].name;
  forgetRefusal();
}

async function save() {
  const output = state.line.outputs[kind.selectedIndex];
  note.textContent = "Writing…";
  try {
    /** @type {string[]} */
    const lines = await ask("save", { kind: output.kind, name: name.value, force: force.checked });
    dialog.close();
    tell(lines.map(capitalised).join("\n"), "good");
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    note.textContent = capitalised(error.message);
    forceChoice.hidden = !error.replaceable;
  }
}

export function openSaving() {
  forgetRefusal();
  dialog.showModal();
}

export function setUpSaving() {
  offerOptions(
    kind,
    state.line.outputs.map(({ label }) => [label, label]),
  );
  name.value = state.line.outputs[0].name;
  kind.onchange = suggestName;
  name.oninput = forgetRefusal;
  find("save", HTMLButtonElement).onclick = openSaving;
  find("saving-cancel", HTMLButtonElement).onclick = () => dialog.close();
  onSubmit(find("saving-form", HTMLFormElement), save);
}
