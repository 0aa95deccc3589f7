// The bar above JupyterLite, and what connects each open notebook to storage and Python.
const SAVE_EVERY_MS = 400; // while the student types
const SAYS = {
  loading: "Loading Python… The first start is slow: allow a minute or two.",
  slow: "Still loading Python… If your connection was interrupted, press Try again.",
  ready: "Ready. Shift+Enter runs a cell.",
  partly: "Ready. To use your changes to the set-up at the top, run it with Shift+Enter.",
  broken: "The set-up at the top of the notebook stopped with an error.",
  offline:
    "Python could not be downloaded. Check your connection and press Try again. " +
    "You can still edit and download your work.",
  kept: "Your work is saved as you type, in this browser only.",
  revised: "This notebook has been updated since you started it. Fresh copy opens the new version.",
  unsaved: "This browser could not save your work. Download it before you leave.",
  copied: (name) => `There were two versions of this work. The other one is kept as “${name}”.`,
  remind: (names) => `Saved in this browser only, and not yet downloaded: ${names}.`,
};

class Desk {
  constructor(wanted) {
    this.wanted = wanted;
    this.opened = new Map(); // The Work and the Python of each open notebook's context.
    this.notDownloaded = new Set();
    this.bar = document.createElement("div");
    this.bar.id = "mcsim-bar";
    this.bar.innerHTML = `<a>Back to the book</a>
      <div role="status"><p id="mcsim-python"></p><p id="mcsim-work"></p></div>
      <button>Try again</button>
      <button title="Save this notebook as a file, to keep or to hand in">Download</button>
      <button title="Start this notebook again. Your work is kept under another name.">Fresh copy</button>`;
    [this.back, this.messages, this.retrier, this.downloader, this.renewer] = this.bar.children;
    this.retrier.onclick = () => this.current.python.retry();
    this.downloader.onclick = () => this.download();
    this.renewer.onclick = () => this.freshCopy();
    document.body.append(this.bar);
    new ResizeObserver(() => {
      document.body.style.setProperty("--mcsim-bar", `${this.bar.offsetHeight}px`);
      dispatchEvent(new Event("resize"));
    }).observe(this.bar);
    this.show();
  }

  get context() {
    return this.app?.shell.currentWidget?.context;
  }

  get current() {
    return this.opened.get(this.context);
  }

  async start() {
    while (!window.jupyterapp) await pause(50);
    await window.jupyterapp.restored;
    const app = (this.app = window.jupyterapp);
    const { contents, sessions } = app.serviceManager;
    this.store = new Store(contents.defaultDrive, (name) => {
      this.copy = name;
      app.commands.execute("filebrowser:refresh");
      this.show();
    });
    navigator.storage?.persist?.().catch(console.warn);
    await this.store.renewUntouched(setting("mcsimIssued")).catch(console.warn);
    keepKernelsApart(sessions);
    startOnlyWhenNeeded(app.docRegistry);
    whenPythonFails(() => this.opened.forEach(({ python }) => python.isLoading && python.enter("offline")));
    this.adjust(app.commands);
    app.docRegistry.addWidgetExtension("Notebook", {
      createNew: (_, context) => void context.ready.then(() => this.watch(context)),
    });
    const fit = () => NARROW.matches && app.shell.collapseLeft();
    NARROW.addEventListener("change", fit);
    app.shell.currentChanged.connect(() => (fit(), this.show()));
    contents.fileChanged.connect((_, { type }) => type === "save" || this.refresh());
    for (const event of ["focus", "visibilitychange"]) addEventListener(event, () => this.refresh());
    const there = (path) => contents.get(path).then(() => path);
    await this.open(await there(this.wanted).catch(() => "start.ipynb"));
    for (const tab of [...app.shell.widgets("main")]) if (!tab.context) tab.close();
  }

  // The list of files takes the keyboard as it moves, so the notebook is opened last.
  async open(path) {
    await this.app.commands.execute("filebrowser:go-to-path", { path, dontShowBrowser: true });
    await this.app.commands.execute("docmanager:open", { path });
  }

  watch(context) {
    if (this.opened.has(context)) return; // A second view of one notebook.
    const { model, sessionContext } = context;
    const work = new Work(this.store, context, (record) => this.note(record));
    const python = new Python(context, () => this.show());
    const notebook = { work, python, isDue: false };
    this.opened.set(context, notebook);
    context.disposed.connect(() => this.opened.delete(context));
    context.pathChanged.connect(() => this.show());
    const sources = () => Array.from(model.cells, (c) => c.type + c.sharedModel.source).join("\0");
    let before = sources();
    model.contentChanged.connect(() => {
      if (before !== (before = sources())) this.saveSoon(notebook);
    });
    sessionContext.iopubMessage.connect((_, { parent_header, content }) => {
      const finished = content.execution_state === "idle" && parent_header.msg_type === "execute_request";
      if (finished && !python.isLoading) this.saveSoon(notebook); // A cell has its output.
    });
    // What the set-up changes is not work, so closing the page must not ask about it.
    model.stateChanged.connect(() => {
      if (model.dirty && python.isLoading && !work.isEdited) model.dirty = false;
    });
    this.show();
    this.refresh();
  }

  // The first change is saved at once, in case the tab is about to be closed.
  async saveSoon(notebook) {
    notebook.isDue = true;
    if (notebook.isSaving) return;
    notebook.isSaving = true;
    while (notebook.isDue) await Promise.all([this.save(notebook), pause(SAVE_EVERY_MS)]);
    notebook.isSaving = false;
  }

  async save(notebook, fields = {}) {
    const { context } = notebook.work;
    notebook.isDue = false;
    if (context.isDisposed) return;
    notebook.isUnsaved = await notebook.work.sync(fields).then(() => false, () => true);
    if (!context.isDisposed) context.model.dirty = notebook.isUnsaved || notebook.isDue;
    this.show();
  }

  saveAll() {
    const due = [...this.opened.values()].filter((n) => n.isDue || n.work.isEdited);
    return Promise.all(due.map((notebook) => this.save(notebook)));
  }

  // Save, and catch up with what other tabs have done.
  async refresh() {
    await this.saveAll();
    await Promise.allSettled([...this.opened.values()].map(({ work }) => work.sync()));
    const records = await this.store.notebooks().catch(() => []);
    const paths = new Set(records.map(({ path }) => path));
    for (const path of this.notDownloaded) if (!paths.has(path)) this.notDownloaded.delete(path);
    for (const record of records) await this.note(record);
    this.show();
  }

  async note({ path, content, downloaded }) {
    const isSafe = (await isUntouched(content)) || downloaded === typed(content);
    this.notDownloaded[isSafe ? "delete" : "add"](path);
    this.show();
  }

  adjust(commands) {
    const execute = commands.execute.bind(commands);
    commands.execute = (id, options) => {
      // Python cannot be interrupted here, so the stop button offers to restart it.
      if (/:interrupt/.test(id)) return execute("notebook:restart-kernel");
      // A loop that prints for ever freezes the page, so work is saved before it runs.
      if (/^(notebook|runmenu):(restart-(and-)?)?run/.test(id)) {
        return Promise.all([this.saveAll(), this.current?.python.start()]).then(() => execute(id, options));
      }
      if (id === "docmanager:download" && this.current) return this.download();
      if (id !== "rendermime:handle-local-link") return execute(id, options);
      return execute(id, options).then(() => {
        const panel = [...this.app.shell.widgets("main")].find((tab) => tab.context?.path === options.path);
        return panel && scrollToCell(panel, options.id);
      });
    };
  }

  show() {
    const { context, current } = this;
    const issued = context && setting("mcsimIssued")[context.path];
    const stamp = context?.model.getMetadata?.("mcsim")?.edition;
    const python = current?.python.state ?? "";
    const state = python === "ready" && current.python.isPartlySetUp ? "partly" : python;
    const names = [...this.notDownloaded].map((path) => path.split("/").pop().replace(/\.ipynb$/, ""));
    const listed = names.slice(0, 2).join(", ") + (names.length > 2 ? ` and ${names.length - 2} more` : "");
    const isUnsaved = [...this.opened.values()].some((notebook) => notebook.isUnsaved);
    const aboutWork = [
      isUnsaved ? SAYS.unsaved : names.length ? SAYS.remind(listed) : SAYS.kept,
      issued && stamp && stamp !== issued && SAYS.revised,
      this.copy && SAYS.copied(this.copy),
    ];
    [SAYS[state] ?? "", aboutWork.filter(Boolean).join(" ")].forEach((words, k) => {
      if (this.messages.children[k].textContent !== words) this.messages.children[k].textContent = words;
    });
    this.bar.dataset.python = state;
    this.bar.classList.toggle("trouble", isUnsaved || ["offline", "broken"].includes(state));
    this.retrier.hidden = !["slow", "offline", "broken"].includes(state);
    this.downloader.disabled = !current;
    this.downloader.classList.toggle("due", this.notDownloaded.has(context?.path));
    this.renewer.disabled = !(issued && current);
    const page = issued && context.path.includes("/") ? context.path : "book/index.ipynb";
    this.back.href = new URL(`../${page.replace(/ipynb$/, "html")}`, LITE);
    if (!context) return;
    // A reload comes back to this notebook. Safari limits how often this may be set.
    const query = `?path=${encodeURIComponent(context.path).replaceAll("%2F", "/")}`;
    if (query !== this.query) history.replaceState(null, "", (this.query = query));
  }

  async download() {
    const { current, context } = this;
    await current.work.sync().catch(console.warn);
    const [notebook, link] = [context.model.toJSON(), document.createElement("a")];
    const file = new Blob([JSON.stringify(notebook, null, 1)], { type: "application/x-ipynb+json" });
    link.href = URL.createObjectURL(file);
    link.download = context.path.split("/").pop();
    link.click();
    await this.save(current, { downloaded: typed(notebook) });
  }

  async freshCopy() {
    const { current, context: { path } } = this;
    this.renewer.disabled = true;
    await this.save(current);
    if (current.isUnsaved) return;
    await this.store.rename(path);
    await this.open(path);
  }
}

if (location.protocol === "file:") {
  window.mcsimServed = new Promise(() => {});
  loaded.then(explainServing);
} else {
  alwaysAskTheServer();
  if (location.pathname.startsWith(`${LITE.pathname}lab/`)) {
    // The notebook is opened here, after renewal, and not by JupyterLite.
    const wanted = new URLSearchParams(location.search).get("path") || "start.ipynb";
    history.replaceState(null, "", location.pathname);
    loaded.then(() => new Desk(wanted).start());
  }
}
