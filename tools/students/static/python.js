// A notebook's Python: starting it, running the set-up, and knowing how far that has got.

// The first check loads Matplotlib, its fonts and parts of SymPy. This does that early,
// and defines no name. It also fails if one of the libraries was not downloaded.
const WARM_UP = `exec("""
from scipy import stats
from sympy import Symbol
from mcsim import check_sampler, exercise
check_sampler(lambda size, rng: rng.random(size) ** 2, stats.beta(3, 1))._repr_html_()
exercise.check_formula(Symbol("u") ** 0.5, Symbol("u") ** 2)
""", {})`;
const SLOW_AFTER_MS = 120_000;

// JupyterLite tells sessions apart by file name, so opening a chapter would stop the
// kernel of its exercises. The name is corrected once the session has started.
function keepKernelsApart(sessions) {
  const start = sessions.startNew.bind(sessions);
  sessions.startNew = (options, ...rest) => start({ ...options, name: options.path }, ...rest);
}

// A Python takes hundreds of megabytes, so opening a file does not start one. The class
// below starts it for exercises, and other notebooks get it when a cell is run.
function startOnlyWhenNeeded(registry) {
  const usual = registry.getKernelPreference.bind(registry);
  registry.getKernelPreference = (...options) => {
    const preference = usual(...options);
    return preference?.shouldStart ? { ...preference, shouldStart: false, autoStartDefault: true } : preference;
  };
}

// A kernel that fails to start tells nobody, so its worker is watched.
function whenPythonFails(report) {
  window.Worker = class extends Worker {
    constructor(...options) {
      super(...options);
      this.addEventListener("error", report);
      this.addEventListener("message", ({ data }) => data?.name === "throw" && report());
    }
  };
}

class Python {
  // `state` is "", "loading", "slow", "offline", "broken" or "ready".
  constructor(context, onChange) {
    Object.assign(this, { context, model: context.model, session: context.sessionContext, onChange });
    [this.state, this.linesRun, this.starting] = ["", new Set(), Promise.resolve()];
    this.session.kernelChanged.connect(() => this.prepare()); // A restart sends this too.
    this.session.iopubMessage.connect((_, { header, content }) => {
      if (header.msg_type !== "execute_input") return;
      for (const line of content.code.split("\n")) this.linesRun.add(line);
      this.enter(this.state === "broken" ? "ready" : this.state); // The student has taken over.
    });
    if (!this.setUpCells) return;
    this.state = "loading";
    this.start();
  }

  // The code cells above the first exercise, or null if there are no exercises.
  get setUpCells() {
    const cells = [...this.model.cells];
    const first = cells.findIndex((cell) => cell.getMetadata("mcsim")?.exercise);
    return first < 0 ? null : cells.slice(0, first).filter((cell) => cell.type === "code");
  }

  // The set-up as it was issued. A notebook from an older site, or an uploaded one, has no
  // record of it, and gets that of the site's notebook with the same checks.
  get issued() {
    const { path } = this.context;
    const recorded = this.model.getMetadata("mcsim")?.set_up;
    if (recorded) return recorded;
    const code = this.setUpCells.map((cell) => cell.sharedModel.source).join("\n");
    const [call, name] = code.match(/Checker\(("[^"]*")(, edition="[\w-]*")?\)/) ?? [];
    const all = setting("mcsimSetUp");
    const hasChecks = ({ source }) => source.includes(`Checker(${name}`);
    const found = [all[path] ?? [], ...Object.values(all)].find((cells) => cells.some(hasChecks));
    const inOwnEdition = (cell) => ({ ...cell, source: cell.source.replace(/Checker\(".*?\)/, call) });
    return found?.map(inOwnEdition) ?? all[path] ?? [];
  }

  get isLoading() {
    return ["loading", "slow"].includes(this.state);
  }

  // Whether the set-up has a line that this kernel has not run, such as the student's own.
  get isPartlySetUp() {
    const lines = (this.setUpCells ?? []).flatMap((cell) => cell.sharedModel.source.split("\n"));
    return lines.some((line) => /^\s*[^\s#]/.test(line) && !this.linesRun.has(line));
  }

  enter(state) {
    this.state = state;
    this.onChange();
  }

  // JupyterLab skips, in silence, a cell that is run before its notebook has a kernel.
  start() {
    this.starting = this.starting.then(async () => {
      await this.session.ready;
      if (this.session.hasNoKernel) await this.session.startKernel();
      if (this.session.hasNoKernel) this.enter("offline");
    }).catch(console.warn);
    return this.starting;
  }

  retry() {
    return this.session.hasNoKernel ? this.start() : this.session.restartKernel();
  }

  // The requests are sent at once, so that they run before any cell of the student's.
  async prepare() {
    const kernel = this.session.session?.kernel;
    const attempt = (this.attempt = {});
    const enter = (state) => attempt === this.attempt && this.enter(state);
    this.linesRun.clear();
    enter(kernel ? "loading" : "");
    if (!kernel) return;
    setTimeout(() => this.state === "loading" && enter("slow"), SLOW_AFTER_MS);
    const steps = this.setUpCells ? [{ source: WARM_UP }, ...this.issued] : [];
    // Any request is answered only when Python has started.
    const runs = [kernel.requestIsComplete({ code: "" }), ...steps.map((step) => this.run(kernel, step))];
    for (const [k, run] of runs.map((run) => run.catch(console.warn)).entries()) {
      const reply = await run;
      if (!reply) return; // The kernel was restarted or stopped.
      if (reply.content.status === "error") return enter(k > 1 ? "broken" : "offline");
    }
    enter("ready");
  }

  // Run code as it was issued. Its cell shows the result. An edited cell shows only an error.
  async run(kernel, { id, source }) {
    const [future, outputs] = [kernel.requestExecute({ code: source }), []];
    future.onIOPub = ({ header: { msg_type }, content: { transient, ...content } }) => {
      if (/^(stream|error|display_data|execute_result)$/.test(msg_type)) {
        outputs.push({ output_type: msg_type, ...content });
      }
    };
    const reply = await future.done;
    const cell = this.setUpCells?.find((cell) => cell.id === id);
    const isShown = cell?.sharedModel.source === source || reply.content.status === "error";
    if (cell && isShown && cell.executionState !== "running") {
      cell.sharedModel.setOutputs(outputs);
      cell.executionCount = reply.content.execution_count;
    }
    return reply;
  }
}
