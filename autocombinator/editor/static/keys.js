// The keys that work anywhere on the page. Those that move the cursor are the sheet's.

import { byId } from "../static/dom.js";

const KEYS =
  "Enter uses the tool. Keys: T track, S signal, V select, N next thing, F2 name it, Delete erase it.";

export function keys(editor, tools) {
  function chooseNext(step) {
    const things = editor.things;
    const index = things.findIndex((thing) => String(thing) === String(editor.chosen));
    const thing = things.at((Math.max(index, step < 0 ? 0 : -1) + step) % things.length);
    if (!thing) return;
    editor.choose(thing);
    editor.sheet.moveCursor(editor.placeOf(thing));
  }

  addEventListener("keydown", (event) => {
    const [key, typing] = [
      event.key.toLowerCase(),
      event.target.matches("input[id]:not([type]), textarea, select"),
    ];
    const press = (id) => () => byId(id).click();
    const erase = () => editor.chosen && editor.erase(editor.chosen);
    const escape = () => {
      editor.sheet.drop();
      editor.endReplay();
      editor.pick();
      if (!typing) editor.choose(null);
    };
    const withControl = {
      s: press("save"),
      ...(!typing && { z: press(event.shiftKey ? "redo" : "undo"), y: press("redo") }),
    };
    const plain = {
      ...Object.fromEntries(tools.map((each) => [each.key, () => editor.pick(each)])),
      n: () => chooseNext(event.shiftKey ? -1 : 1),
      r: () => byId("do-turn")?.click(),
      f2: () => byId("setting-name")?.select(),
      0: press("zoom-fit"),
      delete: erase,
      backspace: erase,
    };
    const action =
      event.ctrlKey || event.metaKey
        ? withControl[key]
        : key === "escape"
          ? escape
          : !typing && plain[key];
    if (key.startsWith("arrow") && event.target === byId("sheet")) editor.hint(KEYS);
    if (!action || event.altKey || !editor.view) return;
    event.preventDefault();
    action();
  });
}
