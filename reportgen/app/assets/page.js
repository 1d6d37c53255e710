"use strict";
// The spec's text is the only state. The server edits it, and draws the form and results from it.

const $ = (id) => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
const TYPING_PAUSE = 60;
const FOLLOWS_DATA = ["decision", "documents"];
const FOLLOWS_SPEC = ["table", "characteristics", "calibration", ...FOLLOWS_DATA];
const running = {};
const page = { edits: [], typed: 0, syncing: false, sound: false, upload: null, saved: $("spec").value };

async function post(path, body, signal) {
  const address = `${path}${path.includes("?") ? "&" : "?"}token=${encodeURIComponent(token)}`;
  const payload = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(address, { method: "POST", body: payload, signal });
  if (!response.ok) throw new Error(await response.text());
  $("alert").textContent = "";
  return response;
}

function complain(error) {
  const ended = "The workbench has ended. You can still download the spec; start it again to go on.";
  $("alert").textContent = error instanceof TypeError ? ended : error.message;
}

// Results

function setState(name, state, status = "") {
  $(name).dataset.state = state;
  $(name).querySelector(".status").textContent = status;
  $(name).querySelector(".content").inert = state !== "current" && state !== "refused";
  const cancel = document.querySelector(`[data-cancel="${name}"]`);
  if (cancel) cancel.hidden = state !== "working";
}

function replace(element, html) {
  const open = new Map([...element.querySelectorAll("details[id]")].map((d) => [d.id, d.open]));
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  element.innerHTML = html;
  for (const [id, wasOpen] of open) if ($(id)) $(id).open = wasOpen;
  if (focused) ($(focused) ?? element.querySelector("summary"))?.focus();
}

function show(name, html, ok = true) {
  setState(name, ok ? "current" : "refused");
  replace($(name).querySelector(".content"), html);
}

function outdate(names, why = "Out of date.") {
  for (const name of names) {
    running[name]?.abort();
    const hasContent = $(name).querySelector(".content").hasChildNodes();
    setState(name, "stale", hasContent ? why : "");
  }
}

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let held = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (held + part.value).split("\n");
    held = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

async function run(name) {
  running[name]?.abort();
  const { signal } = (running[name] = new AbortController());
  setState(name, "working", "Working…");
  try {
    const given = { spec: $("spec").value, ...(FOLLOWS_DATA.includes(name) ? trialData() : {}) };
    for await (const line of linesOf(await post(`task/${name}`, given, signal))) {
      if (signal.aborted) return;
      if (line.progress) setState(name, "working", `${line.progress}…`);
      else show(name, line.html, line.ok);
    }
  } catch (error) {
    if (signal.aborted) return;
    outdate([name]);
    complain(error);
  }
}

// The spec

function showProblems(problems) {
  for (const slot of $("form").querySelectorAll(".problem")) slot.textContent = "";
  for (const control of $("form").querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
  $("problems").replaceChildren();
  for (const { line, place, message } of problems) {
    const where = [line && `Line ${line}`, place].filter(Boolean).join(", ");
    $("problems").appendChild(document.createElement("li")).textContent = `${where || "Spec"}: ${message}`;
    let at = place ?? "";
    while (at && !$(`p-${at}`)) at = at.replace(/[.[]?[^.[]*$/, "");
    if (!at) continue;
    $(`p-${at}`).textContent += `Problem: ${place.slice(at.length).replace(/^\./, "")} ${message}. `;
    if ($(`f-${at}`)) $(`f-${at}`).ariaInvalid = "true";
    for (let fold = $(`p-${at}`); (fold = fold.parentElement.closest("details")); ) fold.open = true;
  }
}

function specChanged(edit) {
  if (edit) page.edits.push(edit);
  else Object.assign(page, { edits: [], typed: page.typed + 1 });
  page.sound = false;
  page.changed = true;
  page.redraw ||= !edit?.inPlace;
  outdate(FOLLOWS_SPEC);
  clearTimeout(page.timer);
  page.timer = setTimeout(sync, TYPING_PAUSE);
}

async function sync() {
  if (page.syncing) return;
  page.syncing = true;
  try {
    while (page.changed) await syncOnce();
  } catch (error) {
    page.changed = false;
    complain(error);
  }
  page.syncing = false;
}

async function syncOnce() {
  const { typed } = page;
  // Of several keystrokes in one field, only the last matters.
  const edits = page.edits.splice(0).filter((edit, n, all) => !edit.inPlace || edit.field !== all[n + 1]?.field);
  page.changed = false;
  const reply = await (await post("edit", { spec: $("spec").value, edits, redraw: page.redraw })).json();
  if (typed !== page.typed) return;
  if (reply.spec !== $("spec").value) $("spec").value = reply.spec;
  if (page.changed) return;
  $("form").disabled = reply.form === null;
  if (reply.form !== null && page.redraw) replace($("form"), reply.form);
  page.redraw = reply.form === null;
  showProblems(reply.problems);
  page.sound = !reply.problems.length;
  if (!page.sound) return outdate(FOLLOWS_SPEC, "Out of date: the spec has a problem.");
  $("dose-names").replaceChildren(...reply.doses.map((dose) => new Option(dose)));
  show("table", reply.table);
  decide();
  run("characteristics");
}

function edit(control) {
  const { kind, path, value } = control.dataset;
  const change = { path: JSON.parse(path), kind, value: value ?? control.value, field: control.id };
  if (kind === "flag") change.value = String(control.checked);
  if (kind === "remove" || (kind === "optional" && !control.checked)) change.value = null;
  change.inPlace = ["text", "long", "list", "map", "choice", "flag"].includes(kind);
  specChanged(change);
}

function useSettings(settings) {
  for (const [key, value] of Object.entries(settings)) {
    const isPlain = value !== null && typeof value !== "object";
    const text = isPlain ? String(value) : JSON.stringify(value);
    specChanged({ path: key.split("."), kind: isPlain ? "text" : "list", value: text });
  }
}

function saveSpec() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([$("spec").value], { type: "application/yaml" }));
  link.download = document.body.dataset.name;
  link.click();
  page.saved = $("spec").value;
}

async function openSpec(file) {
  $("spec").value = page.saved = (await (await post("open", file)).json()).spec;
  document.body.dataset.name = file.name;
  specChanged();
}

// The trial

const isTyped = () => document.querySelector('[name="source"]:checked').value === "typed";

function trialData() {
  const given = { insert: $("insert").value, no_insert: $("no-insert").checked, mcmc: !$("draft").checked };
  if (!isTyped()) return { ...given, upload: page.upload, as_of: $("as-of").value };
  const cohorts = [...$("cohorts").rows].map((row) =>
    Object.fromEntries([...row.querySelectorAll("input")].map((input) => [input.name, input.value])),
  );
  return { ...given, cohorts: cohorts.length ? cohorts : null };
}

function decide() {
  const { upload, cohorts } = trialData();
  if (!page.sound) setState("decision", "stale", "The spec has a problem; see Design.");
  else if (upload || cohorts) run("decision");
  else setState("decision", "stale", "Upload an export or type the cohorts, and the next dose will show here.");
}

function dataChanged() {
  $("from-file").hidden = isTyped();
  $("from-typing").hidden = !isTyped();
  outdate(FOLLOWS_DATA);
  clearTimeout(page.dataTimer);
  page.dataTimer = setTimeout(decide, 4 * TYPING_PAUSE);
}

async function upload(file) {
  page.upload = null;
  dataChanged();
  if (!file) return;
  const reply = await (await post(`upload?name=${encodeURIComponent(file.name)}`, file)).json();
  if (file !== $("file").files[0]) return;
  page.upload = reply.upload;
  dataChanged();
}

function addCohort() {
  $("cohorts").append($("cohort").content.cloneNode(true));
  $("cohorts").lastElementChild.querySelector("input").focus();
  dataChanged();
}

// Events

const tabs = [...document.querySelectorAll('[role="tab"]')];

function choose(chosen) {
  for (const tab of tabs) {
    tab.ariaSelected = String(tab === chosen);
    $(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  chosen.focus();
}

async function runWhenInStep(name) {
  while (page.changed || page.syncing) await new Promise((resume) => setTimeout(resume, 50));
  run(name);
}

document.addEventListener("input", ({ target }) => {
  if (target.id === "spec") specChanged();
  else if (target.id === "open" && target.files[0]) openSpec(target.files[0]).catch(complain);
  else if (target.id === "file") upload(target.files[0]).catch(complain);
  else if (target.id === "draft") outdate(["documents"]);
  else if (target.dataset.kind) edit(target);
  else if (target.closest("#data")) dataChanged();
});

document.addEventListener("click", ({ target }) => {
  // A browser reports nothing when the same file is chosen again, though it may have changed.
  if (target.type === "file") target.value = "";
  if (target.id === "file") upload();
  const button = target.closest("button");
  if (!button) return;
  const { kind, run: task, cancel, settings, focus } = button.dataset;
  if (button.role === "tab") choose(button);
  else if (kind) edit(button);
  else if (task) runWhenInStep(task);
  else if (cancel) {
    running[cancel].abort();
    setState(cancel, "stale", "Cancelled.");
    document.querySelector(`[data-run="${cancel}"]`).focus();
  } else if (settings) useSettings(JSON.parse(settings));
  else if (focus) $(focus).focus();
  else if (button.id === "save") saveSpec();
  else if (button.id === "add-cohort") addCohort();
  else if ("removeCohort" in button.dataset) {
    button.closest("tr").remove();
    $("add-cohort").focus();
    dataChanged();
  }
});

document.addEventListener("keydown", ({ target, key }) => {
  const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[key];
  if (step && tabs.includes(target)) choose(tabs[(tabs.indexOf(target) + step) % tabs.length]);
});

window.addEventListener("beforeunload", (event) => {
  if ($("spec").value !== page.saved) event.preventDefault();
});

specChanged();
