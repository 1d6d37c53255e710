"use strict";
// The Design tab. Every change goes to the server, and the form is drawn again from the spec it gives.

const TYPING_PAUSE = 15;
const sync = { edits: [], isDue: false, isBusy: false, isSound: false, revision: 0, isTyping: false, problems: [] };
const isSettled = () => !sync.isDue && !sync.isBusy;

async function settled() {
  while (!isSettled()) await new Promise((resume) => setTimeout(resume, 20));
}

/** With no edit, the text itself has been replaced, and any edits still on their way are void. */
function specChanged(edit = null) {
  if (!edit) Object.assign(sync, { edits: [], revision: sync.revision + 1 });
  else if (edit.isTyped && sync.edits.at(-1)?.field === edit.field) sync.edits.splice(-1, 1, edit);
  else sync.edits.push(edit);
  Object.assign(sync, { isDue: true, isSound: false, isTyping: Boolean(edit?.isTyped) });
  document.body.dataset.sync = "busy";
  // Until the items have moved up, a second click or keystroke would land on the wrong one.
  if (edit?.kind === "remove") for (const part of [$("form"), ...all("#meetings button")]) part.disabled = true;
  notify("");
  outdate(["table", "characteristics"]);
  const isAdopted = edit?.kind === "settings";
  outdate(["calibration"], isAdopted ? "Your design now has the settings that the search found best." : "The design has changed. Run the search again.");
  outdateMeeting();
  clearTimeout(sync.timer);
  sync.timer = setTimeout(synchronise, edit && !edit.isTyped ? 0 : TYPING_PAUSE);
}

/** For a text that is not the form's own work: a file, a recorded meeting, or typed YAML. */
function replaceSpec(text, label, field = null) {
  if (text !== state.spec) remember(label, field);
  if (text !== state.spec) outdateBuilds();
  state.spec = text;
  specChanged();
}

async function synchronise() {
  if (sync.isBusy) return;
  sync.isBusy = true;
  try {
    while (sync.isDue) await synchroniseOnce();
    document.body.dataset.sync = "done";
  } catch (error) {
    Object.assign(sync, { isDue: false, isSound: false });
    $("form").disabled = true;
    complain(error);
  }
  sync.isBusy = false;
}

async function synchroniseOnce() {
  const [{ revision }, edit] = [sync, sync.edits.shift()];
  sync.isDue = sync.edits.length > 0;
  const reply = await (await post("edit", { spec: state.spec, shelf: state.shelf, edit })).json();
  if (revision !== sync.revision) return;
  const hasChanged = reply.spec !== state.spec;
  if (hasChanged) {
    remember(edit.label, edit.isTyped ? edit.field : null);
    Object.assign(state, { spec: reply.spec, shelf: reply.shelf });
    outdateBuilds();
  }
  const removed = edit?.kind === "remove" ? `${edit.label.replace("Removing", "Removed")}.` : "";
  if (hasChanged && (reply.notice || removed)) notify(reply.notice || removed, "undo");
  if (reply.refusal) notify(reply.refusal);
  if (!sync.isDue) drawDesign(reply);
}

function drawDesign(reply) {
  sync.isSound = !reply.problems.length;
  if (sync.isSound) run("characteristics");
  const focused = document.activeElement;
  const isBusy = sync.isTyping && !reply.refusal;
  $("alert").textContent = "";
  redraw($("form"), reply.form ?? "", isBusy ? (focused.closest("[data-group]") ?? focused) : null);
  $("form").disabled = false;
  $("no-form").hidden = reply.form !== null;
  if ($("spec").value !== state.spec.replace(/\r\n?/g, "\n")) $("spec").value = state.spec;
  drawProblems(reply.problems, reply.warnings);
  if (sync.isSound) show("table", reply.table);
  drawTrial(reply);
  drawBuilds();
  drawSteps();
  drawHistory();
  keepFocus(focused);
  keepDraft();
}

/** A button that has done its work may be gone, or may have made an item that wants typing in. */
function keepFocus(focused) {
  const step = $(`step-${state.steps.design}`);
  if (state.tab !== "design" || !step) return;
  if (sync.added === "scenarios") all("#grid-toxicity .name input").at(-1)?.select();
  else if (sync.added !== undefined && (document.activeElement === document.body || !focused.isConnected)) {
    all("[id^='add-']", step).at(-1)?.focus();
  }
  delete sync.added;
}

function editFrom(control, more = {}) {
  const { kind, path, within, label, json } = control.dataset;
  const group = () => all("input", control.closest("[data-group]"));
  const valueBy = {
    flag: () => control.checked,
    switch: () => control.checked,
    range: () => group().map((input) => input.value),
    ticks: () => group().filter((input) => input.checked).map((input) => input.value),
    settings: () => JSON.parse(json),
  };
  const value = valueBy[kind]?.() ?? control.dataset.value ?? control.value;
  if (control.matches("select.adder") && !value) return;
  const edit = { path: JSON.parse(path), kind, value, within, label, field: control.id, isTyped: isTypedIn(control) };
  if (kind === "column") edit.within = JSON.parse($("columns").dataset.roles);
  if (kind === "meaning") edit.within = JSON.parse(within);
  if (kind === "add" || kind === "remove") sync.added = kind === "add" ? edit.path[0] : "";
  specChanged({ ...edit, ...more });
}

/** A single-line field would run a pasted column together. */
function paste(event) {
  const { target } = event;
  const text = event.clipboardData.getData("text/plain");
  const isBlock = /[\t\n;]/.test(text.trim()) || /[\d%],?\s+\.?\d|,.*,/.test(text);
  const isAName = target.dataset.within === "name" && !/[\t\n]/.test(text.trim()) && /\p{L}/u.test(text);
  if (target.dataset.paste && isBlock && !isAName) {
    event.preventDefault();
    const path = JSON.parse(target.dataset.paste);
    editFrom(target, { kind: "paste", path, value: text, label: "Pasting scenarios", isTyped: false });
  } else if (["numbers", "words"].includes(target.dataset.kind) && /[\t\n]/.test(text)) {
    event.preventDefault();
    const cells = text.replace(/[\r\n]+$/, "").split(/\r?\n|\t/);
    const separator = cells.some((cell) => cell.includes(",")) ? "; " : ", ";
    target.setRangeText(cells.join(separator), target.selectionStart, target.selectionEnd, "end");
    editFrom(target);
  }
}

/** Once the user leaves a field, it shows the value as the spec holds it. */
function leave({ target, relatedTarget }) {
  const group = target.closest("[data-group]") ?? target;
  if (group.contains(relatedTarget) || !document.hasFocus()) return;
  if (isSettled() && $("form").contains(target)) [target, ...all("input", group)].forEach(showAsDrawn);
}

// Problems

function slotsFor(place) {
  for (let at = place; at; at = at.replace(/[.[]?[^.[]*$/, "")) {
    const slots = all(`[data-place="${CSS.escape(at)}"]`, $("form"));
    if (slots.length) return slots;
  }
  return [];
}

function drawProblems(problems, warnings) {
  const marks = {};
  for (const [kind, found] of Object.entries({ warning: warnings, problem: problems })) {
    for (const { place, sentence } of found) {
      const slots = slotsFor(place);
      if (!slots.length) marks.yaml = kind;
      for (const slot of slots) {
        slot.append(element("span", { className: `is-${kind}` }, sentence));
        marks[slot.closest("[data-step]").dataset.step] = kind;
        if (kind === "problem") $(slot.id.replace("p-", "f-"))?.setAttribute("aria-invalid", "true");
        for (let fold = slot; kind === "problem" && (fold = fold.parentElement.closest("details")); ) fold.open = true;
      }
    }
  }
  for (const button of all("#design .rail [data-go]")) markStep(button.dataset.go, marks[button.dataset.go] ?? "");
  sync.problems = problems;
  const item = (text, action) => element("li", {}, element("button", { className: "link", onclick: action }, text));
  $("problems").replaceChildren(...problems.map((each) => item(each.sentence, () => goToProblem(each))));
  const inYaml = ({ line, place, yaml }) => `${[line && `Line ${line}`, place].filter(Boolean).join(", ") || "The spec"}: ${yaml}`;
  $("yaml-problems").replaceChildren(...[...problems, ...warnings].map((each) => item(inYaml(each), () => goToLine(each.line))));
  all("#yaml-problems li").slice(problems.length).forEach((line) => line.classList.add("warning"));
  $("blocked").hidden = sync.isSound;
  $("design-results").hidden = !sync.isSound;
  for (const box of all("[data-if-blocked]")) box.hidden = sync.isSound;
  drawLineNumbers();
}

function goToProblem({ place, line, yaml }) {
  const slots = yaml.startsWith("unknown key") ? [] : slotsFor(place);
  const slot = slots.find((each) => each.closest("[data-step]").dataset.step === state.steps.design) ?? slots[0];
  if (!slot) return goToLine(line);
  go(slot.closest("[data-step]").dataset.step);
  const near = slot.closest("tbody, .field, .card, [data-step]");
  (near.querySelector(".wrong") ?? near.querySelector("input, select, textarea"))?.focus();
  slot.scrollIntoView({ block: "nearest" });
}

// The YAML

function drawLineNumbers() {
  const wrong = new Set(sync.problems.map(({ line }) => line));
  const lines = $("spec").value.split("\n").map((_, index) => index + 1);
  $("line-numbers").replaceChildren(...lines.map((n) => element("div", { className: wrong.has(n) ? "wrong" : "" }, n)));
  $("line-numbers").scrollTop = $("spec").scrollTop;
}

function goToLine(number) {
  go("yaml");
  const lines = $("spec").value.split("\n").slice(0, number ?? 1);
  const end = lines.join("\n").length;
  $("spec").focus();
  $("spec").setSelectionRange(end - lines.at(-1).length, end);
  $("spec").scrollTop = (lines.length - 5) * $("line-numbers").firstChild.offsetHeight;
}

// The file

function download(name, text) {
  element("a", { href: URL.createObjectURL(new Blob([text], { type: "application/octet-stream" })), download: name }).click();
}

async function saveSpec() {
  await settled();
  download(state.name, state.spec);
  state.saved = state.spec;
  drawHistory();
  keepDraft();
}

/** The data belong to the spec that they were given for, so they go with it. */
function startFrom({ spec, name }, label, notice) {
  const meetingsIn = (text) => text.split("last_cohort").length;
  const question = "A meeting that you have recorded has not been downloaded. Put this spec aside all the same?";
  if (meetingsIn(state.spec) > meetingsIn(state.saved) && !confirm(question)) return;
  $("memo").querySelector(".content").replaceChildren();
  remember(label);
  Object.assign(state, { spec, name, saved: spec, shelf: {}, trial: noData(), choice: {} });
  state.steps.trial = "data";
  outdateBuilds();
  drawData();
  specChanged();
  notify(notice, "undo");
}

async function openSpec(file) {
  const { spec } = await (await post("open", file)).json();
  await settled();
  startFrom({ spec, name: file.name }, `Opening ${file.name}`, `Opened ${file.name}, in place of the spec and any data that were here.`);
}
