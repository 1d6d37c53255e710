"use strict";
// Work that the server does for the page. A result is stale, working, current or refused.

const running = {};
/** By name: `given` adds to what is sent, `draw` puts a reply on the page, and `done` follows it. */
const tasks = {};

function setState(name, kind, status = "") {
  $(name).dataset.state = kind;
  $(name).querySelector(".status").textContent = status;
  for (const cancel of all(`[data-cancel="${name}"]`)) cancel.hidden = kind !== "working";
}

function show(name, html, ok = true) {
  const content = $(name).querySelector(".content");
  const open = new Map(all("details[id]", content).map((fold) => [fold.id, fold.open]));
  content.innerHTML = html;
  for (const [id, wasOpen] of open) if ($(id)) $(id).open = wasOpen;
  setState(name, ok ? "current" : "refused");
}

function outdate(names, why = "") {
  for (const name of names) {
    running[name]?.abort();
    setState(name, "stale", $(name).querySelector(".content").children.length ? why : "");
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

/** Read from the page at the last moment, so that what it shows is what is sent. */
function optionsOf(name) {
  const options = {};
  for (const control of all(`[data-options="${name}"] [name]`)) {
    if (control.matches("[type=checkbox], [type=radio]") && !control.checked) continue;
    options[control.name] = valueOf(control);
  }
  return options;
}

/** A date picker gives a date that is half typed as no date at all. */
const valueOf = (control) => (control.validity.badInput ? "an unfinished date" : control.value);

/** `task` differs from `name` where another task fills the same part of the page. */
async function run(name, task = name, options = {}) {
  running[name]?.abort();
  const { signal } = (running[name] = new AbortController());
  const { given, draw, done } = tasks[task] ?? {};
  const extra = given?.() ?? {};
  const asked = { spec: state.spec, ...extra, options: { ...optionsOf(task), ...extra.options, ...options } };
  setState(name, "working", "Working…");
  try {
    for await (const line of linesOf(await post(`task/${task}`, asked, signal))) {
      if (signal.aborted) return;
      if (line.progress) {
        setState(name, "working", `${line.progress}…`);
        continue;
      }
      if (draw) draw(line);
      else show(name, line.html, line.ok);
      if (line.ok) done?.(line, asked.options);
      else $(name).scrollIntoView({ block: "nearest" });
    }
  } catch (error) {
    if (signal.aborted) return;
    outdate([name]);
    complain(error);
  }
}

function cancel(name) {
  running[name].abort();
  setState(name, "stale", "Cancelled.");
  document.querySelector(`[data-run="${name}"]`).focus();
}
