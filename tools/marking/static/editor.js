// Save each field as it is typed, in order, and say so if that fails.
const unsaved = new Set();
const refused = new Set();
let isSending = false;

function show(field, text, isFault) {
  const section = field.closest("section");
  const status = section.querySelector('[role="status"]');
  // Another field's success must not hide a value that was refused.
  if (!isFault && [...refused].some((other) => section.contains(other))) return;
  status.textContent = text;
  status.classList.toggle("unsaved", isFault);
}

async function post(field) {
  const value = field.value;
  const body = JSON.stringify({ ...field.closest("section").dataset, field: field.name, value });
  try {
    const reply = await fetch("save", { method: "POST", body });
    const isFinal = reply.ok || reply.status === 400;
    if (isFinal && field.value === value) unsaved.delete(field);
    refused[reply.status === 400 ? "add" : "delete"](field);
    show(field, unsaved.has(field) && reply.ok ? "Saving…" : await reply.text(), !reply.ok);
    return isFinal;
  } catch {
    show(field, "Not saved: make marks has stopped. Copy this entry, and run it again.", true);
    return false;
  }
}

async function send() {
  if (isSending) return;
  isSending = true;
  while (unsaved.size) {
    for (const field of [...unsaved]) {
      if (!(await post(field))) await new Promise((done) => setTimeout(done, 1000));
    }
  }
  isSending = false;
}

document.addEventListener("input", ({ target }) => {
  unsaved.add(target);
  show(target, "Saving…", false);
  send();
});

addEventListener("beforeunload", (event) => {
  if (unsaved.size || refused.size) event.preventDefault();
});

document.getElementById("finish").addEventListener("click", async () => {
  const status = document.getElementById("finished");
  const [waiting] = [...refused, ...unsaved];
  if (waiting) {
    status.textContent = "An entry is not saved yet.";
    waiting.focus();
    return;
  }
  status.textContent = await (await fetch("finish", { method: "POST" })).text();
  for (const field of document.querySelectorAll("input, textarea, button")) field.disabled = true;
});
