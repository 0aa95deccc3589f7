// The notebooks in the browser's storage, which all the tabs of a site share.
//
// A tab never writes over what it has not seen. In one transaction it reads the stored
// notebook, takes in what other tabs have changed, and writes the result. A version that
// cannot be merged is stored under another name. There are no locks and no dialogs.

// What a student has typed in a cell, and in a notebook.
const text = (cell) => cell && `${cell.cell_type}\n${[cell.source].flat().join("")}`;
const typed = (notebook) => notebook.cells.map(text).join("\0");
const isNotebook = (record) => Array.isArray(record?.content?.cells);

// The same digest as tools/exercises/worksheets.py takes. Plain HTTP has no crypto.subtle.
async function isUntouched(notebook) {
  const sources = notebook.cells.map((cell) => [cell.source].flat().join("").trim());
  const bytes = new TextEncoder().encode(sources.filter(Boolean).join("\0"));
  const digest = new Uint8Array(await crypto.subtle?.digest("SHA-256", bytes));
  const hex = Array.from(digest, (b) => b.toString(16).padStart(2, "0")).join("");
  return hex.slice(0, 20) === notebook.metadata?.mcsim?.as_issued;
}

// Change an open notebook as `theirs` was changed from `base`, cell by cell. Returns
// false if a cell was changed differently on both sides. That cell is left as it is.
function merge(model, base, theirs) {
  const byId = ({ cells }) => new Map(cells.map((cell, k) => [cell.id ?? `cell-${k}`, cell]));
  const [before, ours, after] = [base, model.toJSON(), theirs].map(byId);
  const place = (id) => model.cells.findIndex((cell) => cell.id === id);
  let [isComplete, next] = [true, 0];
  for (const id of new Set([...after.keys(), ...before.keys()])) {
    const [was, mine, cell] = [before, ours, after].map((cells) => cells.get(id));
    const wasRun = (version) => version?.execution_count !== was?.execution_count;
    const hasNews = text(cell) !== text(was) || (wasRun(cell) && !wasRun(mine));
    if (!hasNews || text(mine) !== text(was)) {
      isComplete &&= !cell || [text(was), text(mine)].includes(text(cell));
    } else if (mine?.cell_type === cell?.cell_type) {
      const target = model.cells[place(id)]; // Edited in place, so that the cursor stays.
      if (text(cell) !== text(mine)) target.setSource([cell.source].flat().join(""));
      target.setAttachments?.(cell.attachments);
      target.setOutputs?.(cell.outputs);
      if (target.setOutputs) target.execution_count = cell.execution_count;
    } else {
      if (mine) model.deleteCell((next = place(id)));
      if (cell) model.insertCell(next, { ...cell, id });
    }
    next = place(id) + 1 || next;
  }
  if (theirs.metadata?.mcsim) model.setMetadata("mcsim", theirs.metadata.mcsim);
  return isComplete;
}

// A record is JupyterLite's, with two more fields. `downloaded` is the text that was last
// downloaded. `saved` is the content that this script last wrote: an upload, or a tab
// that still runs an older site, replaces `content` and leaves `saved`.
const wasReplaced = (record) => record.saved && typed(record.saved) !== typed(record.content);
const result = (request) =>
  new Promise((done, fail) => {
    request.onsuccess = request.oncomplete = () => done(request.result);
    request.onerror = request.onabort = () => fail(request.error);
  });

class Store {
  constructor(drive, onCopy) {
    Object.assign(this, { drive, onCopy });
    const rename = drive.rename.bind(drive);
    drive.rename = async (from, to) => (await this.rename(from, to)) ?? rename(from, to);
  }

  // `job` may wait only for requests to `files`, or the transaction ends early.
  async transaction(job) {
    const storage = await this.drive.storage;
    await storage.ready();
    const database = await result(indexedDB.open(storage.config().name));
    const transaction = database.transaction("files", "readwrite");
    database.close(); // When the transaction has ended.
    const jobs = [job(transaction.objectStore("files")), result(transaction)];
    return (await Promise.all(jobs))[0];
  }

  put(files, path, content, fields) {
    const [now, name] = [new Date().toISOString(), path.split("/").pop()];
    const record = {
      ...{ created: now, writable: true, size: JSON.stringify(content).length, ...fields },
      ...{ type: "notebook", format: "json", mimetype: "application/json" },
      ...{ name, path, content, saved: content, last_modified: now },
    };
    files.put(record, path);
    return record;
  }

  async freeName(files, path) {
    for (let n = 1; ; n += 1) {
      const name = `${path.replace(/( \(my work \d+\))?\.ipynb$/, "")} (my work ${n}).ipynb`;
      if (!(await result(files.count(name)))) return name;
    }
  }

  async keepCopy(files, path, content) {
    const { name } = this.put(files, await this.freeName(files, path), content);
    files.transaction.addEventListener("complete", () => this.onCopy(name));
  }

  async read(files, path) {
    const record = await result(files.get(path));
    if (!isNotebook(record)) return undefined;
    if (!wasReplaced(record)) return record;
    await this.keepCopy(files, path, record.saved);
    return this.put(files, path, record.content, record);
  }

  // JupyterLite's own rename has several steps, and replaces a file of the new name.
  // With no `to`, the notebook gets a free name.
  async rename(from, to) {
    const newValue = await this.transaction(async (files) => {
      const [record, there] = [await this.read(files, from), to && (await this.read(files, to))];
      if (there && to !== from) await this.keepCopy(files, to, there.content);
      if (!record) return undefined;
      files.delete(from);
      return this.put(files, to ?? (await this.freeName(files, from)), record.content, record);
    });
    if (newValue) this.drive.fileChanged.emit({ type: "rename", oldValue: { path: from }, newValue });
    return newValue;
  }

  async notebooks() {
    return (await this.transaction((files) => result(files.getAll()))).filter(isNotebook);
  }

  // What the browser has stored hides the site's notebook of that name, even if it was
  // only read.
  async renewUntouched(issued) {
    for (const record of await this.notebooks()) {
      const { path, content, last_modified } = record;
      if (!(path in issued) || content.metadata?.mcsim?.edition === issued[path]) continue;
      if (wasReplaced(record) || !(await isUntouched(content))) continue;
      await this.transaction(async (files) => {
        if ((await result(files.get(path)))?.last_modified === last_modified) files.delete(path);
      });
    }
  }
}

// An open notebook. `base` is the stored version that it last read or wrote.
class Work {
  constructor(store, context, onRecord) {
    Object.assign(this, { store, context, onRecord });
    const shared = context.model.sharedModel;
    if (shared.nbformat_minor < 5) shared.nbformat_minor = 5; // Older cells have no ids.
    this.base = context.model.toJSON();
    this.queue = Promise.resolve();
    context._maybeSave = () => this.sync({}); // Every save of JupyterLab's ends here.
  }

  get isEdited() {
    return typed(this.context.model.toJSON()) !== typed(this.base);
  }

  // Take in other tabs' changes. If `fields` is given, also save, with those fields.
  sync(fields) {
    const { store, context } = this;
    const job = async (files) => {
      const { path, model } = context;
      const record = await store.read(files, path);
      if (context.isDisposed) return undefined;
      if (record && !merge(model.sharedModel, this.base, record.content)) {
        await store.keepCopy(files, path, record.content);
      }
      return fields ? store.put(files, path, model.toJSON(), { ...record, ...fields }) : record;
    };
    this.queue = this.queue.catch(() => {}).then(async () => {
      const record = await store.transaction(job);
      if (!record) return undefined;
      this.base = record.content;
      this.onRecord(record);
      return record;
    });
    return this.queue;
  }
}
