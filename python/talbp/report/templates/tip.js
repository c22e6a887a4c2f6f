// Pointing at a task shows the hint of its box. It goes in as text, never as markup.
const tip = document.getElementById("tip");

// The hint is taken out of the drawing, or the browser would show it a second time.
function hintOf(box) {
  const title = box.querySelector("title");
  if (title) box.dataset.hint = title.textContent;
  title?.remove();
  return box.dataset.hint;
}

function describe(box) {
  for (const lit of document.querySelectorAll(".pointed, .awaited")) lit.classList.remove("pointed", "awaited");
  tip.hidden = !box;
  if (!box) return;
  tip.replaceChildren();
  for (const [index, row] of hintOf(box).split("\n").entries()) {
    tip.appendChild(document.createElement(index ? "div" : "strong")).textContent = row;
  }
  box.classList.add("pointed");
  box.ownerSVGElement.querySelector(`[data-task="${box.dataset.awaits}"]`)?.classList.add("awaited");

  // In the Gantt chart it stands outside the mated-station, so that the task opposite stays in sight.
  const clear = (box.closest(".gantt") ? box.ownerSVGElement : box).getBoundingClientRect();
  const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
  const fits = clear.bottom + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(8, Math.min(box.getBoundingClientRect().left, room))}px`;
  tip.style.top = `${Math.max(0, fits ? clear.bottom + 2 : clear.top - tip.offsetHeight - 2)}px`;
}

document.addEventListener("pointerover", (event) => describe(event.target.closest("[data-task]")));
document.addEventListener("scroll", () => describe(document.querySelector("[data-task]:hover")), true);
