"use strict";
// The Run the trial tab: the data, and the meeting that the server draws from them.

const meeting = { columns: { doses: [], stages: [], responses: false, size: "" }, isUploading: false };
const isTyped = () => state.trial.source === "typed";
const hasData = () => Boolean(isTyped() ? state.trial.cohorts.length : state.trial.upload);
const isColumnShown = (name) => ({ stage: meeting.columns.stages.length > 0, responses: meeting.columns.responses })[name] ?? true;

function trialData() {
  const { upload, asOf, cohorts } = state.trial;
  if (!isTyped()) return { upload, as_of: asOf };
  const shown = (cohort) => Object.fromEntries(Object.entries(cohort).filter(([name]) => isColumnShown(name)));
  return { cohorts: cohorts.length ? cohorts.map(shown) : null };
}

function outdateMeeting() {
  const { fileName, asOf } = state.trial;
  const source = isTyped() ? "typed cohorts" : fileName + (asOf && `, as of ${asOf}`);
  $("data-in-use").textContent = hasData() ? `Data: ${source}.` : "";
  outdate(["meeting", "confirm", "record"]);
  running.foreseen?.abort();
  outdate(["memo"], "The design or the data have changed. Write the memo again.");
  for (const step of ["data", "reading", "advice", "decision"]) markStep(step, "");
  $("papers").dataset.ready = "false";
}

/** Only while its tab is shown, so that it never slows the design's results. */
function holdMeeting() {
  if (state.tab !== "trial" || !sync.isSound || meeting.isUploading || $("meeting").dataset.state !== "stale") return;
  if (hasData()) return run("meeting");
  redraw($("meeting").querySelector(".content"), "");
  setState("meeting", "stale", state.steps.trial === "data" ? "" : "First upload an export or type the cohorts, under Data.");
}

function dataChanged() {
  notify("");
  outdateMeeting();
  outdateBuilds((build) => build.with_data);
  drawHistory();
  keepDraft();
  clearTimeout(meeting.timer);
  meeting.timer = setTimeout(holdMeeting, 8 * TYPING_PAUSE);
}

function drawTrial(reply) {
  $("study").innerHTML = reply.study ?? "";
  $("meetings").innerHTML = reply.meetings ?? "";
  if (reply.trial && JSON.stringify(reply.trial) !== JSON.stringify(meeting.columns)) {
    meeting.columns = reply.trial;
    drawData();
  }
  holdMeeting();
}

function drawData() {
  for (const radio of all('[name="source"]')) radio.checked = radio.value === state.trial.source;
  $("from-file").hidden = isTyped();
  $("from-typing").hidden = $("keep-cohorts").hidden = !isTyped();
  $("data-name").textContent = state.trial.fileName || "No file is chosen.";
  if (!/^\d{4}-\d\d-\d\d$/.test(state.trial.asOf)) state.trial.asOf = "";
  $("as-of").value = state.trial.asOf;
  $("cohorts").replaceChildren(...state.trial.cohorts.map(cohortRow));
  for (const cell of all("#from-typing [data-of]")) cell.hidden = !isColumnShown(cell.dataset.of);
}

function cohortRow(cohort, index) {
  const row = $("cohort").content.firstElementChild.cloneNode(true);
  const options = { dose: [["", "Choose…"], ...meeting.columns.doses], stage: meeting.columns.stages.map((name) => [name, name]) };
  row.querySelector("th").textContent = index + 1;
  row.querySelector("button").ariaLabel = `Remove cohort ${index + 1}`;
  for (const control of all("[name]", row)) {
    control.ariaLabel = `Cohort ${index + 1}: ${control.dataset.name}`;
    if (control.name in options) setOptions(control, options[control.name], cohort[control.name]);
    else control.value = cohort[control.name];
  }
  return row;
}

function dataEdited(control) {
  const row = control.closest("#cohorts tr");
  if (control.id === "as-of" && valueOf(control) === state.trial.asOf) return;
  remember("Changing the data", row ? `${control.name}-${row.sectionRowIndex}` : control.id);
  if (row) state.trial.cohorts[row.sectionRowIndex][control.name] = control.value;
  else if (control.id === "as-of") state.trial.asOf = valueOf(control);
  else {
    state.trial.source = control.value;
    drawData();
  }
  dataChanged();
}

function addCohort() {
  remember("Adding a cohort");
  const stage = state.trial.cohorts.at(-1)?.stage ?? "escalation";
  state.trial.cohorts.push({ stage, dose: "", patients: String(meeting.columns.size), dlts: "", responses: "" });
  drawData();
  $("cohorts").lastElementChild.querySelector('[name="dose"]').focus();
  dataChanged();
}

function removeCohort(button) {
  const index = button.closest("tr").sectionRowIndex;
  remember(`Removing cohort ${index + 1}`);
  state.trial.cohorts.splice(index, 1);
  drawData();
  $("add-cohort").focus();
  dataChanged();
  notify(`Removed cohort ${index + 1}.`, "undo");
}

// Typed cohorts are not in the spec, so they go to a file of their own and come back from it.
const TYPED_HEADER = "dose,patients,dlts,responses,stage,typed_in_reportgen";
const TYPED_COLUMNS = TYPED_HEADER.split(",").slice(0, -1);

function saveCohorts() {
  const cell = (text) => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const rows = state.trial.cohorts.map((cohort) => `${TYPED_COLUMNS.map((name) => cell(cohort[name])).join(",")},`);
  download("typed-cohorts.csv", `\ufeff${[TYPED_HEADER, ...rows].join("\r\n")}\r\n`);
}

/** Null for any other file. */
async function typedCohortsIn(file) {
  if ((await file.slice(0, 100).text()).split(/\r?\n/)[0] !== TYPED_HEADER) return null;
  const lines = (await file.text()).split(/\r?\n/).slice(1).filter(Boolean);
  const cells = (line) => [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,]*)),/g)].map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare);
  return lines.map(cells).map((row) => Object.fromEntries(TYPED_COLUMNS.map((name, index) => [name, row[index] ?? ""])));
}

async function chooseData(file) {
  meeting.isUploading = true;
  outdateMeeting();
  try {
    const cohorts = await typedCohortsIn(file);
    const chosen = cohorts ? { source: "typed", cohorts } : { upload: await upload(file), fileName: file.name };
    remember(`Choosing ${file.name}`);
    // A new export after a recorded meeting is the next meeting's, and the old day would hide its news.
    const [hadDay, asOf] = [state.trial.asOf, state.trial.recorded ? "" : state.trial.asOf];
    Object.assign(state.trial, chosen, { asOf, recorded: false });
    state.choice = {};
    drawData();
    dataChanged();
    if (hadDay && !asOf) notify("The last meeting’s day of decision has been cleared. Give this meeting’s.");
  } finally {
    meeting.isUploading = false;
    holdMeeting();
  }
}

// The committee's decision

function choiceEdited(control) {
  if (control.dataset.picks) $("choices").querySelector(`[value="${control.dataset.picks}"]`).checked = true;
  const { decision } = optionsOf("record");
  for (const other of all("[data-picks]")) if (other.dataset.picks !== decision) other.value = "";
  state.choice = optionsOf("record");
  outdate(["record"]);
  if (!["date", "reason"].includes(control.name)) foresee();
  keepDraft();
}

function foresee() {
  if (!$("foreseen")) return;
  const options = optionsOf("record");
  if (options.close || options.reopen) run("foreseen", "foreseen", options);
  else outdate(["foreseen"]);
}

/** A choice that the form no longer offers gives way to its first option, where the user sees it. */
function drawChoice() {
  const radios = all('#choices [name="decision"]');
  if (radios.length) (radios.find((radio) => radio.value === state.choice.decision) ?? radios[0]).checked = true;
  for (const control of all("#choices [name]:not([type=radio])")) {
    control.value = state.choice[control.name] ?? "";
    if (control.selectedIndex < 0) control.selectedIndex = 0;
  }
}

tasks.meeting = {
  given: trialData,
  draw(reply) {
    redraw($("meeting").querySelector(".content"), reply.html);
    setState("meeting", reply.ok ? "current" : "refused");
    drawChoice();
    foresee();
    drawSteps();
    const isRead = Boolean($("columns"));
    markStep("data", (reply.ok || isRead) && !$("step-data").querySelector(".problems li") ? "done" : "problem");
    markStep("reading", reply.ok ? (reply.confirmed ? "done" : "warning") : isRead ? "problem" : "");
    markStep("advice", reply.cautions ? "warning" : "");
    markStep("decision", reply.recorded ? "done" : "");
    $("not-recorded").hidden = !reply.ok || reply.recorded;
    $("papers").dataset.ready = String(reply.ok);
    state.trial.recorded ||= Boolean(reply.recorded);
  },
};
tasks.foreseen = { given: trialData };
tasks.confirm = {
  given: trialData,
  done(reply) {
    replaceSpec(reply.spec, "Confirming the reading");
    notify("The reading is confirmed, and is now part of the spec.", "undo");
    go("listing");
  },
};
tasks.record = {
  given: trialData,
  done(reply) {
    replaceSpec(reply.spec, `Recording the meeting of ${reply.date}`);
    state.choice = {};
    state.trial.recorded = true;
    show("record", reply.html);
    go("papers");
  },
};
tasks.memo = { given: trialData, done: (reply) => addBuild(reply, { current: true }) };
