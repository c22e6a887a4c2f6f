// The choice of a model for the Gantt chart, and of what to print.
for (const choice of document.querySelectorAll("input[name=model]")) {
  choice.addEventListener("change", () => {
    for (const chart of document.querySelectorAll("[data-model]")) chart.hidden = chart.dataset.model !== choice.value;
  });
}
for (const button of document.querySelectorAll("[data-print]")) {
  button.addEventListener("click", () => {
    document.body.dataset.printing = button.dataset.print;
    print();
  });
}
addEventListener("afterprint", () => delete document.body.dataset.printing);
