"use strict";
// Bring a part of the page into line with new HTML, keeping its focus, scrolling and open folds.

/** `busy` holds the controls that the user is still typing in, whose values are left alone. */
function redraw(element, html, busy = null) {
  const wanted = document.createElement("template");
  wanted.innerHTML = html;
  matchChildren(element, wanted.content, busy);
}

function matchChildren(parent, wanted, busy) {
  const kindOf = (node) => `${node.nodeName}#${node.id ?? ""}`;
  const spare = new Map();
  for (const node of parent.childNodes) spare.set(kindOf(node), [...(spare.get(kindOf(node)) ?? []), node]);
  const pairs = [...wanted.childNodes].map((node) => [spare.get(kindOf(node))?.shift(), node]);
  for (const unmatched of [...spare.values()].flat()) unmatched.remove();
  let place = parent.firstChild;
  for (const [old, node] of pairs) {
    if (old && old === place) place = place.nextSibling;
    else parent.insertBefore(old ?? node, place);
    if (old) matchNode(old, node, busy);
  }
}

function matchNode(old, wanted, busy) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== wanted.nodeValue) old.nodeValue = wanted.nodeValue;
    return;
  }
  const isOurs = (name) => name === "open" || (name === "hidden" && "step" in old.dataset);
  for (const name of old.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && !isOurs(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  matchChildren(old, wanted, busy);
  if (!("own" in old.dataset) && !(busy?.contains(old) && isTypedIn(old))) showAsDrawn(old);
}

const isTypedIn = (control) => control.matches("textarea, input:not([type=checkbox], [type=radio], [type=file])");

/** Drops what the user has entered, for what the server drew. */
function showAsDrawn(control) {
  if (control.matches("select")) {
    control.selectedIndex = Math.max(0, [...control.options].findLastIndex((option) => option.defaultSelected));
  } else if (isTypedIn(control)) {
    if (control.value !== control.defaultValue) control.value = control.defaultValue;
  } else if (control.matches("input")) control.checked = control.defaultChecked;
}

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/** A value that is no longer among the options is still shown, since it is still what is used. */
function setOptions(select, options, chosen) {
  const known = options.some(([value]) => value === chosen);
  select.replaceChildren(...[...options, ...(known ? [] : [[chosen, chosen]])].map(([value, text]) => new Option(text, value)));
  select.value = chosen;
}

function notify(text, button = null) {
  $("notice").hidden = !text;
  $("notice-text").textContent = text;
  $("notice-undo").hidden = button !== "undo";
  $("notice-restart").hidden = button !== "restart";
}

function drawSteps() {
  for (const tab of all('[role="tab"]')) {
    const isChosen = tab.dataset.tab === state.tab;
    Object.assign(tab, { ariaSelected: String(isChosen), tabIndex: isChosen ? 0 : -1 });
    $(tab.dataset.tab).hidden = !isChosen;
  }
  const shown = Object.values(state.steps);
  const isShown = (names) => names.split(" ").some((name) => shown.includes(name));
  for (const part of all("[data-step], [data-for]")) part.hidden = !isShown(part.dataset.step ?? part.dataset.for);
  for (const button of all(".rail [data-go]")) button.ariaCurrent = isShown(button.dataset.go) ? "step" : null;
  $("design").dataset.at = state.steps.design;
}

/** `kind` is "problem", "warning", "done", or empty for no mark. */
function markStep(step, kind) {
  const mark = $(`go-${step}`).querySelector(".mark");
  const [sign, words] = { problem: ["!", "has a problem"], warning: ["!", "needs a look"], done: ["✓", "done"] }[kind] ?? [];
  mark.className = `mark ${kind}`;
  mark.replaceChildren();
  if (sign) mark.append(element("span", { ariaHidden: "true" }, sign), element("span", { className: "hidden" }, `, ${words}`));
}

function drawHistory() {
  for (const name of ["undo", "redo"]) {
    $(name).disabled = !state[name].length;
    $(name).title = state[name].at(-1)?.label ?? "";
  }
  $("unsaved").hidden = state.spec === state.saved;
}
