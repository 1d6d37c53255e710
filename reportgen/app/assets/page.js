"use strict";
// Moving about the page, and what each event does.

function chooseTab(name) {
  state.tab = name;
  drawSteps();
  holdMeeting();
  keepDraft();
}

function go(step) {
  const panel = $(`go-${step}`).closest('[role="tabpanel"]');
  const hasMoved = state.steps[panel.id] !== step;
  state.steps[panel.id] = step;
  flip(false);
  chooseTab(panel.id);
  if (hasMoved) for (const pane of [...all(".pane", panel), document.documentElement]) pane.scrollTop = 0;
  if (!document.activeElement.checkVisibility() || document.activeElement === document.body) $(`go-${step}`).focus();
}

/** On a narrow page, the settings and the results take turns. */
function flip(toResults) {
  $("design").classList.toggle("at-results", toResults);
  $("flip").textContent = toResults ? "Back to the settings" : "Show the results";
}

async function retrace(from, to, said) {
  await settled();
  if (!state[from].length) return;
  const label = travel(state[from], state[to]);
  outdateBuilds();
  drawData();
  specChanged();
  notify(`${said}: ${label[0].toLowerCase()}${label.slice(1)}.`);
}

const actions = {
  undo: () => retrace("undo", "redo", "Undone"),
  redo: () => retrace("redo", "undo", "Done again"),
  restart: () => startFrom(start.first, "Starting again", `Started again from ${start.first.name}.`),
  dismiss: () => notify(""),
  flip() {
    const [toResults, wasAt] = [!$("design").classList.contains("at-results"), scrollY];
    flip(toResults);
    scrollTo(0, toResults ? 0 : actions.flip.settingsAt);
    actions.flip.settingsAt = wasAt;
  },
  save: saveSpec,
  saveCohorts,
  addCohort,
  removeCohort,
};

const files = {
  spec: openSpec,
  data: chooseData,
  host: chooseHost,
  archive: (file) => openBuild(file, "archive"),
  earlier: (file) => openBuild(file, "earlier"),
};

async function chooseFile(input) {
  const [file] = input.files;
  $("alert").textContent = "";
  if (file) await files[input.dataset.file](file).catch(complain);
  // Otherwise a browser reports nothing when the same file is chosen again, though it may have changed.
  input.value = "";
}

document.addEventListener("input", ({ target }) => {
  if (target.dataset.file) chooseFile(target);
  else if (target.id === "spec") {
    replaceSpec(target.value, "Typing in the YAML", "spec");
    drawLineNumbers();
  } else if (target.dataset.kind) editFrom(target);
  else if (target.closest("#choices")) choiceEdited(target);
  else if (target.closest('[data-step="data"]')) dataEdited(target);
  else if (target.id === "chosen-build") takeInHand(target.value);
  else if (target.closest('[data-options="documents"]')) takeInHand("");
  else if (target.closest("[data-options]")) outdate([target.closest("[data-options]").dataset.options]);
});

document.addEventListener("click", async ({ target, detail }) => {
  const button = target.closest("button");
  if (!button) return;
  const { kind, run: task, tab, go: step, do: action } = button.dataset;
  // The second click of a double click would land on whatever has moved under the pointer.
  if (detail > 1 && !["undo", "redo"].includes(button.id)) return;
  if (tab) chooseTab(tab);
  else if (step) go(step);
  else if (kind) editFrom(button);
  else if (action) actions[action](button);
  else if (button.dataset.cancel) cancel(button.dataset.cancel);
  else if (task) {
    await settled();
    if (sync.isSound || OF_A_BUILD.slice(1).includes(task)) run(task);
  }
});

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const tabs = all('[role="tab"]');
  const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[key];
  if (step && tabs.includes(target)) {
    const next = tabs[(tabs.indexOf(target) + step) % tabs.length];
    chooseTab(next.dataset.tab);
    next.focus();
  }
  // In a closed list each key is a choice, which here would add an item or take a column's role.
  const isPlainKey = /^(Arrow\w+|Home|End|Page\w+|\S)$/.test(key) && !(event.altKey || event.ctrlKey || event.metaKey);
  if (isPlainKey && target.matches('select.adder, [data-kind="column"]') && target.showPicker) {
    event.preventDefault();
    target.showPicker();
  }
  // Fields that are not part of the spec or the data keep the browser's own undo.
  const isUndoable = !target.closest("[data-options]") && (event.ctrlKey || event.metaKey);
  if (isUndoable && ["z", "y"].includes(key.toLowerCase())) {
    event.preventDefault();
    actions[key.toLowerCase() === "y" || event.shiftKey ? "redo" : "undo"]();
  }
});

document.addEventListener("paste", paste);
document.addEventListener("focusin", () => isSettled() && (lastChanged = null));
document.addEventListener("focusout", (event) => (event.target.id === "as-of" ? dataEdited(event.target) : leave(event)));
$("spec").addEventListener("scroll", () => ($("line-numbers").scrollTop = $("spec").scrollTop));

window.addEventListener("beforeunload", (event) => {
  const isUnkept = (draft.isSending || $("alert").textContent) && state.spec !== state.saved;
  if (isUnkept || (sync.isTyping && !isSettled())) event.preventDefault();
});

keepDraft();
drawSteps();
drawData();
specChanged();
if (state.build) run("documents", "contents");
if (start.draft && isNewTab && state.undo.length) notify("Your work from the last tab has been brought back.", "restart");
