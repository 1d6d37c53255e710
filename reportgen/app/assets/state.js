"use strict";
// What the page is working on, its undo history, and the draft that the server keeps of both.
// The spec's text is the design's only state: the server edits it, and draws the form from it.

const $ = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const address = new URL(location);
const start = JSON.parse(document.body.dataset.start);
const MOST_UNDONE = 100;
const DRAFT_CHARACTERS = 3_000_000;

const noData = () => ({ source: "file", upload: null, fileName: "", asOf: "", cohorts: [], recorded: false });
const state = start.draft ?? {
  ...start.first,
  saved: start.first.spec,
  shelf: {}, // settings that were set aside, and may come back
  trial: noData(),
  choice: {}, // the committee's decision, until it is recorded
  builds: [],
  build: "",
  tab: "design",
  steps: { design: "study", trial: "data", build: "read" },
  undo: [],
  redo: [],
};

async function post(path, body, signal) {
  const url = `${path}${path.includes("?") ? "&" : "?"}token=${encodeURIComponent(address.searchParams.get("token"))}`;
  const payload = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(url, { method: "POST", body: payload, signal });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

async function upload(file) {
  return (await (await post(`upload?name=${encodeURIComponent(file.name)}`, file)).json()).upload;
}

function complain(error) {
  const ended = "The workbench has ended, so nothing more can be changed or computed. You can still download the spec.";
  $("alert").textContent = error instanceof TypeError ? ended : error.message;
}

// Undo

let lastChanged = null;

function snapshot(label) {
  const { spec, name, shelf, trial } = state;
  return structuredClone({ label, spec, name, shelf, trial });
}

/** Call it before a change. Keystrokes in one `field` are one change. */
function remember(label, field = null) {
  if (!field || field !== lastChanged) state.undo = [...state.undo, snapshot(label)].slice(-MOST_UNDONE);
  state.redo = [];
  lastChanged = field;
}

/** Moves one step from one history to the other, and gives that step's label. */
function travel(from, to) {
  const { label, ...then } = from.pop();
  to.push(snapshot(label));
  Object.assign(state, then);
  lastChanged = null;
  return label;
}

// The draft

const draft = { isDue: false, isSending: false };
const isNewTab = !address.searchParams.has("tab");
// A new name at every load, since a copied address would otherwise give two tabs one draft.
address.searchParams.set("tab", crypto.getRandomValues(new Uint32Array(2)).join("-"));

function keepAddress() {
  if (location.search !== address.search) history.replaceState(null, "", address);
}

async function keepDraft() {
  draft.isDue = true;
  if (draft.isSending) return;
  draft.isSending = true;
  while (draft.isDue) {
    draft.isDue = false;
    const steps = Math.floor(DRAFT_CHARACTERS / (state.spec.length + 1000) / 2);
    const kept = { ...state, undo: state.undo.slice(-steps), redo: state.redo.slice(-steps) };
    await post(`draft/${encodeURIComponent(address.searchParams.get("tab"))}`, kept).then(keepAddress, complain);
  }
  draft.isSending = false;
}
