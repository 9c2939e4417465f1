// The settings of the chosen thing. The server says which there are, and what they are called.

import { byId, html, put } from "../static/dom.js";
import { ask, inTurn } from "./link.js";

export function form(editor) {
  const box = byId("form");
  let [asked, shown, open] = [0, null, false];

  function control(holder, { key, label, control: kind, value, options, hint, usual }) {
    const id = `setting-${key}`;
    const set = async (next, node) => {
      // Looked up when its turn comes, as a new name may be on its way.
      const edit = () => ({ do: "set", thing: holder.thing, key, value: next });
      if (await editor.edit(edit, ({ chosen }) => (holder.thing = chosen))) return;
      if (kind === "text") put(node, "aria-invalid", "true");
      else refresh(true);
    };
    const menu = (pairs, onchange) =>
      html(
        "select",
        { id, title: hint, onchange },
        pairs.map(([value, text]) => html("option", { value }, text)),
      );
    let node;
    if (kind === "text") {
      const attributes = {
        id,
        value,
        title: hint,
        placeholder: usual,
        autocomplete: "off",
        autocapitalize: "off",
      };
      node = html("input", { ...attributes, spellcheck: "false" });
      node.onchange = () => set(node.value, node);
      node.onfocus = () => hint && editor.hint(`${label}: ${hint}.`);
      node.onblur = () => editor.hint();
    } else if (kind === "tick") {
      const onchange = ({ target }) => set(String(target.checked));
      const tick = html("input", { id, type: "checkbox", checked: value === "true", onchange });
      node = html("div", { class: "tick" }, tick, html("small", {}, hint));
    } else if (kind === "one") {
      node = menu(options, () => set(node.value));
      node.value = value;
    } else {
      const without = (name) => () => set(value.filter((other) => other !== name));
      const left = options.filter(([name]) => !value.includes(name));
      node = html(
        "div",
        { class: "row" },
        value.map((name) =>
          html("button", { title: `Take out ${name}`, onclick: without(name) }, `${name} ✕`),
        ),
        menu([["", "Add …"], ...left], ({ target }) => set([...value, target.value])),
      );
    }
    return [html("label", { for: id, title: hint }, label), node];
  }

  async function refresh(always = false) {
    const [turn, thing] = [++asked, editor.chosen ?? ["station", ""]];
    const { title, settings, buttons, folded } = (await ask("form", { thing })).form;
    const facts = JSON.stringify([thing, settings]);
    if (turn !== asked || (facts === shown && !always)) return;
    shown = facts;
    const holder = { thing };
    const focused = box.contains(document.activeElement) && document.activeElement;
    const typing =
      focused?.type === "text" && focused.value !== focused.defaultValue && !focused.ariaInvalid;
    if (focused) focused.onchange = null;
    const press = (verb) => () => editor.edit(() => ({ do: verb, thing: holder.thing }));
    const grid = (some) =>
      html(
        "div",
        { class: "form" },
        some.map((setting) => control(holder, setting)),
      );
    const ontoggle = ({ target }) => (open = target.open);
    put(box, "data-kind", thing[0]);
    put(box, "data-name", thing[1]);
    box.replaceChildren(
      html("h2", {}, title),
      grid(folded ? settings.slice(0, 1) : settings),
      folded &&
        html("details", { open, ontoggle }, html("summary", {}, folded), grid(settings.slice(1))),
      html(
        "div",
        { class: "row" },
        buttons.map(([verb, words]) =>
          html("button", { id: `do-${verb}`, onclick: press(verb) }, words),
        ),
      ),
    );
    // Whoever has gone on to the next box keeps their place, and what they have typed.
    const again = focused && (byId(focused.id) ?? byId("sheet"));
    if (!again) return;
    again.focus();
    if (again.type !== "text") return;
    if (typing) {
      again.value = focused.value;
      // The browser reports no change of what it did not see typed.
      again.addEventListener("keydown", ({ key }) => key === "Enter" && again.onblur());
      again.onblur = () =>
        again.isConnected && again.value !== again.defaultValue && again.onchange?.();
    }
    again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }

  /** That of the chosen thing, if the form has caught up with the choice. */
  editor.nameBox = () =>
    String(editor.chosen) === `${box.dataset.kind},${box.dataset.name}` && byId("setting-name");

  editor.awaitNameBox = async () => {
    if (editor.placing && !(await editor.placing)) return null;
    const chosen = await inTurn(() => editor.chosen);
    let turn;
    do {
      turn = asked + 1;
      await refresh();
    } while (turn !== asked);
    return editor.chosen === chosen && editor.nameBox();
  };

  return refresh;
}
