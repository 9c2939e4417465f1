// The plan on the sheet: the server's picture, with what is chosen and what the check has found.

import { byId, put, svg } from "../static/dom.js";
import { partsOf, placeOf } from "../static/lights.js";
import { apart, nearest, pieceAt, vertexAt } from "./snapping.js";

const KINDS = ["signal", "end", "device"];
const MOST_PINS_A_REMARK = 30;

const markupOf = new WeakMap();

/** Give a group these children, keeping those that it has already: a large plan is slow to lay out.
 * Returns those that are new. */
function renew(group, nodes) {
  const old = new Map([...group.children].map((node) => [markupOf.get(node), node]));
  const wanted = [...nodes].map((node) => {
    const markup = node.outerHTML;
    const kept = old.get(markup) ?? node;
    old.delete(markup);
    markupOf.set(kept, markup);
    return kept;
  });
  const [stays, fresh] = [new Set(wanted), wanted.filter((node) => node.parentNode !== group)];
  for (const node of [...group.children]) if (!stays.has(node)) node.remove();
  let next = group.firstChild;
  for (const node of wanted) {
    if (node === next) next = next.nextSibling;
    else group.insertBefore(node, next);
  }
  return fresh;
}

export function plan(editor) {
  const layer = byId("picture");

  editor.paint = () => {
    const drawing = new DOMParser().parseFromString(
      editor.view.svg,
      "image/svg+xml",
    ).documentElement;
    for (const edge of drawing.querySelectorAll(".road")) {
      edge.after(svg("path", { class: "roadway", d: edge.getAttribute("d") }));
    }
    if (!layer.firstChild) layer.append(...[...drawing.children].map((group) => group.cloneNode()));
    for (const [index, group] of [...drawing.children].entries()) {
      const fresh = renew(layer.children[index], group.children);
      if (group.matches(".marks")) editor.sheet.makeRoom(fresh);
    }
    editor.parts = partsOf(layer);
    for (const attribute of ["data-remarked", "data-exit"]) editor.mark(attribute, []);
    for (const piece of layer.querySelectorAll("[data-preview]")) put(piece, "data-preview", null);
    const { vertices } = editor.view;
    const tick = ({ at: [x, y], way: [dx, dy] }) =>
      `M${x - dy * 9} ${y + dx * 9}l${dy * 18} ${-dx * 18}`;
    const breaks = vertices.filter(({ kind }) => kind === "break");
    const handles = vertices.filter(({ kind }) => ["bend", "junction", "end"].includes(kind));
    byId("joints").replaceChildren(
      svg("path", { class: "break", d: breaks.map(tick).join("") }),
      ...handles.map(({ at: [cx, cy] }) => svg("circle", { class: "handle", cx, cy, r: 4 })),
    );
    editor.things = ["element", ...KINDS]
      .flatMap((kind) => [...editor.parts[kind].keys()].map((name) => [kind, name]))
      .filter(
        ([kind, name]) => kind !== "device" || !editor.parts.device.get(name).matches(".point"),
      )
      .sort((one, other) => editor.placeOf(one)[0] - editor.placeOf(other)[0]);
    editor.showChosen();
  };

  /** Chosen points show which leg is normal, and which reverse. */
  editor.showChosen = () => {
    editor.mark("data-chosen", [editor.chosen]);
    const own = editor.view.pieces.filter(
      ({ element }) => String(editor.chosen) === `element,${element}`,
    );
    const letters = ["normal", "reverse"].flatMap((leg) => {
      const places = own.filter(({ side }) => side === leg).flatMap(({ from, to }) => [from, to]);
      const [x, y] = nearest(places, (place) => -apart(place, editor.placeOf(editor.chosen))) ?? [];
      if (x === undefined) return [];
      return [
        svg("circle", { cx: x, cy: y, r: 11 }),
        svg("text", { x, y: y + 5 }, leg[0].toUpperCase()),
      ];
    });
    byId("legs").replaceChildren(...letters);
  };

  const nodesOf = ([kind, name]) =>
    [editor.parts[kind]?.get(name), kind === "element" && editor.parts.device.get(name)].filter(
      Boolean,
    );

  /** Give these things an attribute, and take it from all others. */
  editor.mark = (attribute, things) => {
    for (const node of layer.querySelectorAll(`[${attribute}]`)) put(node, attribute, null);
    for (const node of things.filter(Boolean).flatMap(nodesOf)) put(node, attribute, true);
  };

  editor.placeOf = (thing) => {
    const [node] = nodesOf(thing);
    if (node) return Object.values(placeOf(node));
    return editor.view.vertices.find(({ name }) => thing[0] === "joint" && name === thing[1])?.at;
  };

  editor.placesOf = (thing) =>
    editor.view.pieces
      .filter(({ element }) => thing?.[0] === "element" && element === thing[1])
      .flatMap(({ from, to }) => [from, to]);

  /** `target` is what the pointer is over. The keyboard has none, and is given more room. */
  editor.thingAt = (place, target, vertices = ["end", "break", "joint"]) => {
    const pin = target?.closest(".pin");
    if (pin) return JSON.parse(pin.dataset.thing);
    const node = target?.closest("#picture :is([data-signal], [data-end], [data-device])");
    if (node?.matches(".point")) return ["element", node.dataset.device];
    if (node) return KINDS.map((kind) => [kind, node.dataset[kind]]).find(([, name]) => name);
    const label = target?.closest(".track-name")?.textContent;
    if (label) return ["element", label];
    const beside = editor.things.filter(([kind]) => kind !== "element");
    const close = nearest(beside, (thing) => apart(editor.placeOf(thing), place), target ? 12 : 24);
    const vertex = vertexAt(editor.view, place, editor.sheet.reach(9), vertices);
    const piece = pieceAt(editor.view, place, Math.max(14, editor.sheet.reach(14)));
    if (close) return close;
    if (vertex?.name) return [vertex.kind === "end" ? "end" : "joint", vertex.name];
    return piece && ["element", piece.element];
  };

  editor.pin = (remarks) => {
    const pins = new Map();
    remarks.forEach((remark, index) => {
      for (const thing of remark.things.slice(0, MOST_PINS_A_REMARK)) {
        const at = editor.placeOf(thing);
        if (!at) continue;
        if (!pins.has(String(thing))) pins.set(String(thing), { thing, at, index, texts: [] });
        pins.get(String(thing)).texts.push(remark.text);
      }
    });
    byId("pins").replaceChildren(
      ...[...pins.values()].map(({ thing, at: [x, y], index, texts }) =>
        svg(
          "g",
          {
            class: "pin",
            "data-level": remarks[index].level,
            "data-remark": index,
            "data-thing": JSON.stringify(thing),
            transform:
              thing[0] === "element" ? `translate(${x} ${y})` : `translate(${x + 20} ${y - 14})`,
          },
          svg("title", {}, texts.join("\n\n")),
          svg("path", { d: "M0 -14L13 9H-13Z" }),
          svg("text", { y: 7 }, "!"),
        ),
      ),
    );
  };
}
