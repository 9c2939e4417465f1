// The editor's page. The server holds the plan: this shows it, and tells the server what is wanted.

import { byId, html, offerThemes, put, svg, write } from "../static/dom.js";
import { file } from "./file.js";
import { remarks, routes } from "./findings.js";
import { form } from "./form.js";
import { keys } from "./keys.js";
import { Refusal, ask, inTurn } from "./link.js";
import { plan } from "./plan.js";
import { proof } from "./proof.js";
import { boxOf, sheet } from "./sheet.js";
import { toolsOf } from "./tools.js";

const NO_CONTACT = "The editor has stopped, or cannot be reached. Nothing can be changed or saved.";

/** What the parts of the page share. Several of them add to it. */
const editor = { view: null, status: null, checked: null, chosen: null };
const tools = toolsOf(editor);
let tool = tools[0];
let waiting = 0;

editor.say = (text, tone = "hint", ...more) => {
  put(byId("message"), "data-tone", tone);
  byId("message").replaceChildren(text, ...more);
};
editor.hint = (text = tool.hint) => write(byId("hint"), text);
editor.fit = () => editor.view?.pieces.length && editor.sheet.fit(boxOf(byId("picture")));
editor.sheet = sheet(() => ({
  ...tool,
  click(place, target) {
    const pin = tool.name === "Select" && target?.closest(".pin");
    editor.endReplay();
    if (editor.view) tool.click(place, target);
    if (pin) editor.showRemark(Number(pin.dataset.remark));
  },
  ...(!editor.view && { hover: null, grab: null }),
}));
plan(editor);
const [showForm, showFile, showProof] = [form, file, proof].map((part) => part(editor));
const showChecked = [remarks, routes].map((part) => part(editor));

/** While there is work in hand the page says so, to screen readers too. */
async function busy(job) {
  put(document.body, "aria-busy", String(++waiting > 0));
  try {
    return await job();
  } catch (error) {
    if (error instanceof Refusal) editor.say(error.message, "refused");
    else if (error.message.match(/fetch|network|load failed/i)) editor.say(NO_CONTACT, "refused");
    else throw error;
    return null;
  } finally {
    put(document.body, "aria-busy", String(--waiting > 0));
  }
}

let checking = false;
async function check() {
  if (checking) return;
  checking = true;
  try {
    let checked;
    do checked = await ask("check");
    while (checked.revision !== (await inTurn(catchUp)));
    editor.checked = checked;
    for (const show of showChecked) show(checked);
  } finally {
    checking = false;
  }
}

/** Returns the revision that is then shown. */
async function catchUp() {
  const { status } = await ask("status");
  const isNews = status.revision !== editor.status?.revision;
  if (isNews && editor.view)
    editor.say("The plan was changed elsewhere. This is how it stands now.");
  take(isNews ? await ask("view") : { status });
  return editor.status.revision;
}

/** The whole plan, or if that would be too small to read, the part with most in it. */
function showBusiest() {
  const places = editor.view.vertices.map(({ at }) => at);
  editor.fit();
  if (editor.sheet.reach(1) < 4) return;
  const parts = places.map(([x, y]) =>
    places.filter((at) => Math.hypot(at[0] - x, at[1] - y) < 900),
  );
  editor.sheet.fit(parts.reduce((most, part) => (part.length > most.length ? part : most)));
}

function take(answer) {
  editor.status = answer.status ?? editor.status;
  if (answer.svg) {
    const first = !editor.view;
    editor.endReplay();
    [editor.view, editor.checked] = [answer, null];
    editor.paint();
    if (editor.chosen && !editor.placeOf(editor.chosen)) editor.chosen = null;
    document.title = `${answer.name} – Autocombinator editor`;
    write(byId("name"), answer.name ?? "");
    byId("welcome").hidden = answer.pieces.length > 0;
    if (first) showBusiest();
    if (first) pick(answer.pieces.length ? tools[0] : tools[1]);
    busy(showForm);
    busy(check);
  }
  [byId("undo").disabled, byId("redo").disabled] = editor.status.steps.map((count) => !count);
  showFile(editor.status);
  showProof(editor.status).catch(() => {}); // The next look at the status reports a lost contact.
}

/** Returns the answer, or null if it was refused. */
editor.act = (verb, body = () => ({}), before = () => {}) =>
  busy(() =>
    inTurn(async () => {
      const answer = await ask(verb, { revision: editor.status?.revision, ...body() });
      editor.say(answer.said ?? "");
      before(answer);
      take(answer);
      return answer;
    }),
  );

/** `before` has the answer before the next edit takes its turn. */
editor.edit = (edit, before = () => {}) => {
  let asked;
  const chosen = editor.chosen;
  const body = () => ({ edit: (asked = typeof edit === "function" ? edit() : edit) });
  const done = editor.act("edit", body, (answer) => {
    before(answer);
    // Something else may have been chosen while the answer was on its way.
    const still = editor.chosen === chosen || String(editor.chosen) === String(asked.thing);
    if (still && answer.chosen)
      editor.chosen = answer.chosen[0] === "station" ? null : answer.chosen;
  });
  // What is typed from now on is the name of the new thing.
  if (["signal", "road"].includes(edit.do)) {
    editor.placing = done;
    done.finally(() => editor.placing === done && (editor.placing = null));
  }
  return done;
};

editor.erase = async (thing, place) => {
  if (thing[0] !== "end") return editor.edit({ do: "erase", thing, places: place ? [place] : [] });
  if (!editor.view.buffers.includes(thing[1]))
    return editor.say("An end goes only with its track. Erase that.");
  if (await editor.edit({ do: "set", thing, key: "buffer", value: "false" }))
    editor.say(`Erased the buffers at ${thing[1]}. Undo brings them back.`);
};

editor.choose = (thing) => {
  editor.chosen = thing ?? null;
  editor.showChosen();
  editor.mark("data-remarked", []);
  editor.say(thing ? `${thing[1]} is chosen. Type to rename it.` : "");
  return busy(showForm);
};

const toolButtons = tools.map((each) =>
  html(
    "button",
    {
      title: each.key && `Key: ${each.key.toUpperCase()}`,
      onclick() {
        pick(each);
        if (editor.chosen) editor.choose(null);
      },
    },
    svg("svg", { viewBox: "0 0 40 30", "aria-hidden": "true" }, svg("path", { d: each.icon })),
    each.name,
  ),
);
byId("tools").replaceChildren(...toolButtons);

editor.pick = pick;
function pick(next = tool) {
  tool.cancel();
  tool = next;
  toolButtons.forEach((button, index) =>
    put(button, "aria-pressed", String(tools[index] === tool)),
  );
  put(byId("sheet"), "data-tool", tool.name.toLowerCase());
  byId("sheet").focus({ preventScroll: true });
  editor.hint();
}

const tabs = [...byId("tabs").children];
editor.showTab = (id) => {
  for (const tab of tabs) {
    const page = byId(tab.getAttribute("aria-controls"));
    page.hidden = page.id !== id;
    put(tab, "aria-selected", String(!page.hidden));
  }
  if (!editor.view) return;
  editor.endReplay();
  editor.lightRoute();
};
for (const tab of tabs) tab.onclick = () => editor.showTab(tab.getAttribute("aria-controls"));
editor.showTab("check-page");

/** What is still being typed counts too. */
async function settled() {
  if (byId("form").contains(document.activeElement)) byId("sheet").focus();
  return editor.applyText();
}

function travel(verb) {
  tool.cancel();
  editor.act(verb);
}
byId("undo").onclick = () => travel("undo");
byId("redo").onclick = () => travel("redo");
byId("zoom-fit").onclick = () => editor.fit();
byId("save").onclick = async () => {
  if ((await settled()) && (await editor.act("save")))
    editor.say(`Saved as ${editor.view.path}`, "done");
};
byId("prove").onclick = async () => {
  if (!(await settled())) return;
  editor.choose(null);
  editor.showTab((await editor.act("prove")) ? "proof-page" : "check-page");
};
byId("run").onclick = async () => {
  if (!(await settled())) return;
  editor.say("Starting the simulator …");
  const answer = await editor.act("run");
  if (!answer) return;
  const address = new URL(location.origin);
  address.port = answer.port;
  const token = sessionStorage.getItem("token");
  if (token) address.hash = `token=${token}`;
  const link = html("a", { href: address, target: "simulator" }, "its panel");
  editor.say(
    "The station runs on ",
    "hint",
    link,
    ". Send a train under Instructor. To set a route, click its signal and then its end.",
  );
  open(address, "simulator")?.focus();
};

offerThemes(byId("theme"));

keys(editor, tools);

for (;;) {
  try {
    await inTurn(catchUp);
  } catch (error) {
    showFile(
      null,
      error instanceof Refusal
        ? "Open the whole address that was printed, with its token."
        : NO_CONTACT,
    );
  }
  const proving = editor.status?.proof && !editor.status.proof.status;
  await new Promise((resume) => setTimeout(resume, proving ? 300 : 1000));
}
