// The file: its text, whether it is saved, and what to do when it and the editor disagree.

import { byId, html, put, redraw, write } from "../static/dom.js";

function keep(key, text) {
  try {
    if (text === null) localStorage.removeItem(key);
    else localStorage.setItem(key, text);
  } catch {
    // A full store loses only the spare copy: the server has the work itself.
  }
}

export function file(editor) {
  const area = byId("text");
  let [shownText, kept] = ["", undefined];
  let run;
  let earlier; // Unsaved work from before the editor was last started, until it is answered for.
  const isTyped = () => area.value !== shownText;

  function typed() {
    byId("apply").disabled = byId("revert").disabled = !isTyped();
  }

  function fill() {
    area.value = shownText = editor.view.text;
    typed();
  }

  function download() {
    const href = URL.createObjectURL(new Blob([area.value], { type: "text/yaml" }));
    html("a", { href, download: editor.view.file.split(/[\\/]/).at(-1) }).click();
  }

  /** Whether all that was typed is now part of the plan. */
  editor.applyText = async () => {
    if (!isTyped()) return true;
    if (shownText !== editor.view.text) {
      shownText = editor.view.text;
      editor.say(
        "The plan has changed since you began to type under File. Apply replaces it with your text.",
        "refused",
      );
      return false;
    }
    const done = await editor.edit({ do: "text", value: area.value });
    const [, line] = byId("message").textContent.match(/^Line (\d+):/) ?? [];
    if (done) fill();
    else if (line) editor.showLine(Number(line));
    return Boolean(done);
  };

  editor.showLine = (number) => {
    editor.showTab("file-page");
    const lines = area.value.split("\n");
    const end = lines.slice(0, number).join("\n").length;
    area.focus();
    area.setSelectionRange(end - (lines[number - 1] ?? "").length, end);
    area.scrollTo(0, (area.scrollHeight * number) / lines.length - area.clientHeight / 2);
  };

  area.oninput = typed;
  byId("apply").onclick = editor.applyText;
  byId("revert").onclick = fill;
  byId("download").onclick = download;
  addEventListener("beforeunload", (event) => isTyped() && event.preventDefault());

  const notice = (text, ...buttons) =>
    html(
      "div",
      { class: "notice" },
      html("span", {}, text),
      buttons.map(([label, onclick]) => html("button", { onclick }, label)),
    );

  /** `lost` says why there is no contact. */
  return function show(status, lost) {
    const { view } = editor;
    if (view && status) {
      const key = `unsaved ${view.path}`;
      if (run !== status.run) earlier = status.unsaved_work ? null : localStorage.getItem(key);
      run = status.run;
      if (earlier === view.text) earlier = null;
      const spare = status.unsaved_work ? view.text : null;
      if (!earlier && spare !== kept) keep(key, (kept = spare));
      if (!isTyped() && shownText !== view.text) fill();
      write(
        byId("file"),
        `${view.file.split(/[\\/]/).at(-1)} · ${status.saved ? "saved" : "not saved"}`,
      );
      put(byId("file"), "title", view.path);
      put(byId("file"), "data-unsaved", !status.saved);
    }
    const answer = (restore) => async () => {
      if (restore && !(await editor.edit({ do: "text", value: earlier }))) return;
      earlier = null;
      if (restore) editor.fit();
      show(editor.status);
    };
    redraw(byId("notices"), [lost, status?.disk, Boolean(earlier)], () => [
      lost && notice(lost, ...(view ? [["Download the plan", download]] : [])),
      status?.disk &&
        notice(
          status.disk,
          ["Load that file", () => editor.act("load")],
          ["Save mine over it", () => editor.act("overwrite")],
        ),
      earlier &&
        notice(
          "This browser has unsaved work on this file from before.",
          ["Restore it", answer(true)],
          ["Forget it", answer(false)],
        ),
    ]);
  };
}
