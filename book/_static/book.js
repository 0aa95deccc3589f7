// Whatever scrolls sideways must be reachable by keyboard.
function makeScrollersFocusable() {
  const wide =
    "div.math, mjx-container, .cell_output, .output, .highlight, pre, .pst-scrollable-table-container";
  for (const element of document.querySelectorAll(wide)) {
    if (element.scrollWidth > element.clientWidth) element.tabIndex = 0;
  }
}

window.addEventListener("resize", makeScrollersFocusable);
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  makeScrollersFocusable();
  document.body.dataset.ready = "yes";
});
