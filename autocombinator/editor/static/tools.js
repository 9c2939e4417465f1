// The tools. Each shows what it would do as the pointer moves, and then asks the server to do it.

import { circle, ghost, line, mark, signalGhost } from "./ghost.js";
import { track } from "./pen.js";
import { select } from "./select.js";
import { SQUARE, linesidePlace, pieceAt, vertexAt } from "./snapping.js";

/** A tool that puts one thing on the track. */
function lineside(editor, verb, preview) {
  return {
    hover: (place) => ghost(preview(linesidePlace(editor.view, place))),
    async click(place, target) {
      const [spot, thing] = [linesidePlace(editor.view, place), editor.thingAt(place, target)];
      ghost(preview(spot)); // It stands in for the thing until the server has drawn that.
      if (target && ["signal", "device"].includes(thing?.[0])) editor.choose(thing);
      else if (spot) await editor.edit({ do: verb, places: [spot.at], way: spot.way });
      else editor.say("Click on a track, or close beside it.");
      ghost();
    },
  };
}

function buffers(editor) {
  const endAt = (place, target) => {
    const [kind, name] = editor.thingAt(place, target) ?? [];
    const named = editor.view.vertices.find(
      (v) => kind === "end" && v.kind === kind && v.name === name,
    );
    return named ?? vertexAt(editor.view, place, SQUARE, ["end"]);
  };
  return {
    hover: (place, target) => ghost(mark(endAt(place, target), "M-8 -14H0V14H-8")),
    click(place, target) {
      const end = endAt(place, target);
      ghost();
      if (!end) return editor.say("Click the end of a line.");
      const value = String(!editor.view.buffers.includes(end.name));
      editor.edit({ do: "set", thing: ["end", end.name], key: "buffer", value });
    },
  };
}

function eraser(editor) {
  return {
    hover(place, target) {
      const thing = editor.thingAt(place, target);
      if (thing?.[0] !== "element")
        return ghost(thing && circle(editor.placeOf(thing), "doomed", 17));
      const pieces = editor.view.pieces.filter(({ element }) => element === thing[1]);
      const isJunction = editor.view.vertices.some(
        (v) => v.kind === "junction" && v.name === thing[1],
      );
      const doomed = isJunction ? [pieceAt({ pieces }, place, Infinity)] : pieces;
      ghost(doomed.map(({ from, to }) => line([from, to], "doomed")));
    },
    click(place, target) {
      const thing = editor.thingAt(place, target);
      ghost();
      if (thing) editor.erase(thing, place);
    },
  };
}

/** Each has a name, a key, an icon and a hint. */
export function toolsOf(editor) {
  const all = [
    [
      "Select",
      "v",
      "M14 3v20l5 -5l4 8l4 -2l-4 -8h7z",
      select(editor),
      "Click a thing to name it or set it. Drag it to move it. Drag with Shift to gather several.",
    ],
    [
      "Track",
      "t",
      "M2 8h36M10 8l13 14h15",
      track(editor),
      "Drag from dot to dot, or click one and then another. Points and crossings form where lines meet.",
    ],
    [
      "Signal",
      "s",
      "M2 25h36M10 25V10h9M19 10a6 6 0 1 0 12 0a6 6 0 1 0 -12 0",
      lineside(editor, "signal", signalGhost),
      "Click beside a track. A signal stands on the left of the trains that it stops.",
    ],
    [
      "Buffers",
      "b",
      "M2 15h26M35 6h-7v18h7",
      buffers(editor),
      "Click the end of a line to give it buffers, or to take them away.",
    ],
    [
      "Section break",
      "d",
      "M2 15h14M24 15h14M16 8v14M24 8v14",
      lineside(editor, "break", (spot) => mark(spot, "M-3 -14v28M3 -14v28")),
      "Click a track to divide it between two detectors. Signals and points make their own breaks.",
    ],
    [
      "Level crossing",
      "l",
      "M2 15h36M14 2v8M26 2v8M14 20v8M26 20v8",
      lineside(editor, "road", (spot) => mark(spot, "M-11 -30v60M11 -30v60")),
      "Click where a road crosses. For a double line, click each track.",
    ],
    [
      "Erase",
      null, // A letter would let a name that is typed in the wrong place erase something.
      "M14 26l-7 -7l16 -16l11 11l-12 12zM14 12l11 11M14 26h22",
      eraser(editor),
      "Click a track, a signal, a level crossing or a section break.",
    ],
  ];
  const usual = { leave: ghost, cancel: ghost };
  return all.map(([name, key, icon, tool, hint]) => ({ ...usual, ...tool, name, key, icon, hint }));
}
