// The page around JupyterLite: its settings, its requests, its layout and its links.
// lite.py joins the scripts of this folder into course.js, where they share one scope.
const LITE = new URL(".", document.currentScript.src);
const NARROW = matchMedia("(max-width: 760px)"); // The same width as in course.css.
const loaded = new Promise((done) => addEventListener("DOMContentLoaded", done));
const pause = (ms) => new Promise((done) => setTimeout(done, ms));
const setting = (name) =>
  JSON.parse(document.getElementById("jupyter-config-data").textContent)[name];

function explainServing() {
  document.body.innerHTML = `<main id="mcsim-disk">
    <h1>This page needs a web server</h1>
    <p>You have opened the book from a local file, so the browser cannot run
    Python. Serve the folder instead. In the book's source folder, type</p>
    <pre>make serve</pre>
    <p>or <code>python -m tools serve</code> if you have no <code>make</code>. If you
    have only the built site, go to the folder that contains <code>lite</code>, and type</p>
    <pre>python3 -m http.server 8000 --bind 127.0.0.1</pre>
    <p>Leave that running, and open <a></a>.</p></main>`;
  const link = document.querySelector("#mcsim-disk a");
  link.href = `http://localhost:8000/lite/lab/index.html${location.search}`;
  link.textContent = link.href;
  document.body.dataset.ready = "yes";
}

// A browser may keep a file for days, and would then miss a republished site.
function alwaysAskTheServer() {
  const plain = window.fetch.bind(window);
  window.fetch = (what, options) => {
    const ours = new URL(what.url ?? what, location).href.startsWith(LITE.href);
    return plain(what, ours ? { ...options, cache: "no-cache" } : options);
  };
}

// JupyterLab scrolls to a linked cell before the cells above it have their text and
// formulas. This keeps the cell at the top, until the reader does something.
async function scrollToCell(panel, fragment) {
  await panel.context.ready;
  const cell = panel.content.widgets?.find(({ model }) => fragment === `#cell-id=${model.id}`);
  if (!cell) return;
  const follow = new ResizeObserver(() => cell.node.scrollIntoView({ block: "start" }));
  follow.observe(panel.content.viewportNode);
  for (const action of ["wheel", "pointerdown", "keydown"]) {
    addEventListener(action, () => follow.disconnect(), { once: true, capture: true });
  }
}
