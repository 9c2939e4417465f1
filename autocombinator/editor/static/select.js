// The tool that chooses things, and moves them.

import { circle, ghost, line, signalGhost } from "./ghost.js";
import {
  HALF,
  linesidePlace,
  minus,
  onGrid,
  penPlace,
  pieceAt,
  plus,
  same,
  straightLine,
  vertexAt,
} from "./snapping.js";

export function select(editor) {
  let boxed = [];
  const rings = () => boxed.map((place) => circle(place, "ring", 9));

  function moved(places, by) {
    const shifted = (place) => (places.some((held) => same(held, place)) ? plus(place, by) : place);
    const pieces = editor.view.pieces.map(({ from, to }) => [from, to]);
    const touched = pieces.filter((ends) => ends.some((end) => shifted(end) !== end));
    return touched.map((ends) => line(ends.map(shifted)));
  }

  async function move(places, way) {
    const done = !same(way, [0, 0]) && (await editor.edit({ do: "move", places, way }));
    if (done && places === boxed) boxed = boxed.map((place) => plus(place, way));
    ghost(rings());
  }

  function box(start) {
    const corners = (end) => [start, [end[0], start[1]], end, [start[0], end[1]], start];
    const between = (at, end) =>
      at.every((value, axis) => (value - start[axis]) * (value - end[axis]) <= 0);
    return {
      drag: (end) => ghost(line(corners(end), "box")),
      drop(end) {
        boxed = editor.view.vertices.map(({ at }) => at).filter((at) => between(at, end));
        if (boxed.length) editor.say("Drag one of the rings to move them all.");
        ghost(rings());
      },
    };
  }

  return {
    leave: () => ghost(rings()),
    cancel() {
      boxed = [];
      ghost();
    },
    click(place, target) {
      this.cancel();
      editor.choose(editor.thingAt(place, target, ["end"]));
    },
    nudge(way) {
      const own = editor.view.vertices
        .filter(({ name }) => name === editor.chosen?.[1])
        .map(({ at }) => at);
      const places = boxed.length ? boxed : own.length ? own : editor.placesOf(editor.chosen);
      if (places.length) move(places, way);
    },
    grab(start, target, boxes) {
      if (boxes) return box(start);
      const thing = editor.thingAt(start, target);
      if (thing?.[0] === "signal") {
        return {
          drag: (place) => ghost(signalGhost(linesidePlace(editor.view, place))),
          drop(place) {
            const spot = linesidePlace(editor.view, place);
            ghost();
            if (spot) editor.edit({ do: "signal", thing, places: [spot.at], way: spot.way });
          },
        };
      }
      const vertex = vertexAt(editor.view, start, editor.sheet.reach(14));
      const piece = pieceAt(editor.view, start, editor.sheet.reach(12));
      if (!vertex && !piece) return null;
      let places = vertex ? [vertex.at] : straightLine(editor.view, piece);
      if (boxed.some((place) => same(place, places[0]))) places = boxed;
      else boxed = [];
      const way = (place) => {
        const end = places.length === 1 && vertex?.kind === "end";
        const others = {
          pieces: editor.view.pieces.filter(
            (p) => !same(p.from, places[0]) && !same(p.to, places[0]),
          ),
        };
        const joins = end && pieceAt(others, place, 18);
        return joins
          ? minus(penPlace(editor.view, place), places[0])
          : onGrid(minus(place, start), HALF);
      };
      return {
        drag: (place) => ghost(moved(places, way(place))),
        drop: (place) => move(places, way(place)),
      };
    },
  };
}
