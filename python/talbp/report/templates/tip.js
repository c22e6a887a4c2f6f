// The details of a task come from its row in the operator's list, and go in as text, never as markup.
const tip = document.getElementById("tip");
const barOf = (index) => document.querySelector(`[data-task="${index}"]`);

function addLine(tag, text) {
  tip.appendChild(document.createElement(tag)).textContent = text;
}

function describe(bar) {
  for (const lit of document.querySelectorAll(".pointed, .awaited")) lit.classList.remove("pointed", "awaited");
  tip.hidden = !bar;
  if (!bar) return;
  const row = document.getElementById(`task-${bar.dataset.task}`);
  const [start, end, time] = [...row.cells].slice(1).map((cell) => cell.textContent);
  tip.replaceChildren();
  addLine("strong", `Task ${row.querySelector("span").textContent}`);
  addLine("div", `Station ${row.closest("article").dataset.station} · ${start} to ${end} · takes ${time}`);
  if (row.dataset.follows) addLine("div", `Comes after ${row.dataset.follows}`);
  for (const remark of row.querySelectorAll("small")) addLine("em", remark.textContent);
  bar.classList.add("pointed");
  if (row.dataset.waitsFor) barOf(row.dataset.waitsFor).classList.add("awaited");

  // Outside the mated-station, so that the task opposite stays in sight.
  const box = bar.getBoundingClientRect();
  const station = bar.ownerSVGElement.getBoundingClientRect();
  const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
  const fits = station.bottom + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(8, Math.min(box.left, room))}px`;
  tip.style.top = `${Math.max(0, fits ? station.bottom : station.top - tip.offsetHeight)}px`;
}

document.addEventListener("pointerover", (event) => describe(event.target.closest("[data-task]")));
document.addEventListener("scroll", () => describe(document.querySelector("[data-task]:hover")), true);
