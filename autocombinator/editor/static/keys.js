// The keys that work anywhere on the page. Those that move the cursor are the sheet's.
// People type names where they are not expected, so no key that can be part of one erases anything.

import { byId } from "../static/dom.js";

const KEYS =
  "Enter uses the tool. Page Down chooses the next thing: type to name it, or press Delete to erase it. With nothing chosen: T track, S signal, V select.";

const isCommand = (event) =>
  (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
const isCharacter = (key) => [...key].length === 1;
const startsName = (key) =>
  (isCharacter(key) && key !== " ") || ["Dead", "Process", "Backspace"].includes(key);

export function keys(editor, tools) {
  function chooseNext(step) {
    const things = editor.things;
    const index = things.findIndex((thing) => String(thing) === String(editor.chosen));
    const thing = things.at((Math.max(index, step < 0 ? 0 : -1) + step) % things.length);
    if (!thing) return;
    editor.choose(thing);
    editor.sheet.moveCursor(editor.placeOf(thing));
  }

  /** The keys that were pressed before the Name box had come from the server. */
  let early = null;

  async function name(event) {
    if (!editor.placing && editor.nameBox()) return editor.nameBox().select();
    event.preventDefault();
    const pressed = (early = [event.key]);
    const box = await editor.awaitNameBox().finally(() => (early = null));
    if (!box || pressed.includes("Escape")) return;
    box.select();
    // Unlike a new value, this counts as typing, so that the box reports its change.
    for (const key of pressed) {
      if (isCharacter(key)) document.execCommand("insertText", false, key);
      else if (key === "Backspace") document.execCommand("delete");
      else if (key === "Enter") return byId("sheet").focus();
      else if (key === "Tab") {
        const boxes = [...byId("form").querySelectorAll("input:not([type])")];
        const next = boxes[boxes.indexOf(document.activeElement) + 1];
        if (!next) return byId("sheet").focus();
        next.select();
      }
    }
  }

  function keepEarly(event) {
    if (!early || isCommand(event)) return;
    early.push(event.key);
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener("keydown", keepEarly, { capture: true });

  addEventListener("keydown", (event) => {
    const [key, { target }] = [event.key.toLowerCase(), event];
    const inBox = target.matches("input[id]:not([type])");
    const typing = inBox || target.matches("textarea, select");
    if (key.startsWith("arrow") && target === byId("sheet")) editor.hint(KEYS);
    if (!editor.view || event.defaultPrevented) return;
    if ((editor.chosen || editor.placing) && !typing && !isCommand(event) && startsName(event.key))
      return void name(event);
    const press = (id) => () => byId(id).click();
    const escape = () => {
      if (inBox) target.value = target.defaultValue;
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
      ...(!target.closest("#side") && {
        pagedown: () => chooseNext(1),
        pageup: () => chooseNext(-1),
      }),
      f2: () => byId("setting-name")?.select(),
      0: press("zoom-fit"),
      delete: () => editor.chosen && editor.erase(editor.chosen),
    };
    const action = isCommand(event)
      ? withControl[key]
      : key === "escape"
        ? escape
        : (!typing || (inBox && key.startsWith("page"))) && plain[key];
    if (!action || event.altKey) return;
    event.preventDefault();
    if (key.startsWith("page")) byId("sheet").focus();
    action();
  });
}
