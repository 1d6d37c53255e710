"use strict";
// The Documents tab: the builds that this page has made or opened, and the one in hand.

const OF_A_BUILD = ["documents", "lock", "verify", "compare", "place", "package"];
const inHand = () => state.builds.find(({ key }) => key === state.build);
let host = null; // the sponsor's protocol, once it is uploaded

/** A build that no longer matches the page is put down. It can still be chosen, by its name. */
function outdateBuilds(isTouched = () => true) {
  const wasCurrent = inHand()?.current;
  for (const build of state.builds.filter(isTouched)) build.current = false;
  if (wasCurrent && !inHand().current) state.build = "";
  if (!state.build || $("documents").dataset.state === "working") outdate(OF_A_BUILD.slice(1));
  if (!state.build || $("documents").dataset.state === "working") outdate(["documents"], "The design or the data have changed. Build again.");
  drawBuilds();
}

function addBuild({ build, origin }, { current }) {
  state.builds = [{ ...build, origin, current }, ...state.builds].slice(0, 30);
  drawBuilds();
  keepDraft();
  return build.key;
}

function takeInHand(key, isShown = false) {
  state.build = key;
  outdate(OF_A_BUILD.slice(isShown ? 1 : 0));
  if (key && !isShown) run("documents", "contents");
  drawBuilds();
  keepDraft();
}

function drawBuilds() {
  const named = (build) => [
    build.key,
    [build.title, build.with_data && "with data", build.origin, build.locked && "locked"].filter(Boolean).join(", "),
  ];
  const others = state.builds.filter(({ key }) => key !== state.build);
  const earlier = others.find(({ key }) => key === $("earlier-build").value)?.key ?? "";
  setOptions($("chosen-build"), [["", state.builds.length ? "None is chosen" : "None yet"], ...state.builds.map(named)], state.build);
  setOptions($("earlier-build"), [["", "Choose…"], ...others.map(named)], earlier);
  $("other-build").hidden = !inHand() || inHand().current;
  $("use-data").hidden = $("quick").hidden = !hasData();
  $("with-data").textContent = hasData() ? "With data it also has the memo, and any amendment or report." : "";
  for (const name of OF_A_BUILD) {
    document.querySelector(`[data-run="${name}"]`).disabled = name === "documents" ? !sync.isSound : !inHand();
  }
  for (const hint of all("[data-if-no-build]")) hint.hidden = Boolean(inHand());
  markStep("read", inHand() ? "done" : "");
  markStep("locking", inHand()?.locked ? "done" : "");
}

async function openBuild(file, use) {
  await run("open", "open", { archive: await upload(file), use });
}

async function chooseHost(file) {
  host = await upload(file);
  $("host-name").textContent = file.name;
  outdate(["place"]);
}

for (const name of ["contents", ...OF_A_BUILD.slice(1)]) tasks[name] = { given: () => ({ options: { build: state.build, host: host ?? "" } }) };
tasks.documents = {
  given: () => (optionsOf("documents").data ? trialData() : {}),
  done: (reply) => takeInHand(addBuild(reply, { current: true }), true),
};
tasks.open = {
  draw: (reply) => show("open", reply.ok ? "" : reply.html, reply.ok),
  done(reply, { use }) {
    const key = addBuild(reply, { current: false });
    if (use === "archive") return takeInHand(key);
    $("earlier-build").value = key;
    outdate(["compare"]);
  },
};
tasks.lock.done = ({ build }) => {
  Object.assign(inHand(), build);
  outdate(["verify", "package"]);
  run("documents", "contents");
  drawBuilds();
  keepDraft();
};
