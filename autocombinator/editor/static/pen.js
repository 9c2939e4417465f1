// The tool that lays track, by dragging or from click to click.

import { circle, ghost, line } from "./ghost.js";
import { SQUARE, apart, course, dot, minus, onGrid, penPlace, pieceAt, same } from "./snapping.js";

export function track(editor) {
  let pen = null; // Where the last click left it.
  const reach = (place) => course(editor.view, pen, penPlace(editor.view, place, pen));

  async function lay(places) {
    ghost(line(places));
    const done = await editor.edit({ do: "draw", places });
    if (!pen) ghost();
    return done;
  }

  return {
    step: SQUARE,
    cancel() {
      pen = null;
      ghost();
    },
    hover(place) {
      const places = pen ? reach(place) : [penPlace(editor.view, place)];
      ghost(pen && line(places), circle(places.at(-1), "spot", 7));
    },
    async click(place) {
      if (!pen) {
        pen = penPlace(editor.view, place);
        editor.say(
          "Now click where the track goes. To stop, click the same place again, or press Escape.",
        );
        return ghost(circle(pen, "spot", 7));
      }
      const [places, from] = [reach(place), pen];
      if (same(places.at(-1), pen)) {
        editor.say("");
        return this.cancel();
      }
      pen = pieceAt(editor.view, places.at(-1), 1) ? null : places.at(-1);
      if (!(await lay(places)) && pen) pen = from;
      ghost(pen && circle(pen, "spot", 7));
    },
    /** The line follows the dots that the pointer passes. Going back takes them off again. */
    grab(start) {
      pen = null;
      const dots = [penPlace(editor.view, start)];
      const through = (places) =>
        places.flatMap((to, n) => (n ? course(editor.view, places[n - 1], to).slice(1) : [to]));
      const leadingTo = (places, next) => {
        const turnsBack = () =>
          dot(minus(places.at(-1), places.at(-2)), minus(next, places.at(-1))) < -1;
        while (places.length > 1 && (apart(places.at(-1), next) < 0.6 * SQUARE || turnsBack()))
          places.pop();
        // A step sideways between two the same way is an unsteady hand's idea of a slant.
        const [first, second, third] = places.slice(-3);
        if (
          third &&
          apart(second, third) <= SQUARE &&
          dot(minus(second, first), minus(third, second)) === 0
        ) {
          if (dot(minus(second, first), minus(next, third)) > 0) places.pop();
        }
        if (!same(places.at(-1), next)) places.push(next);
        return places;
      };
      const whole = (place) => through(leadingTo([...dots], penPlace(editor.view, place, dots[0])));
      return {
        drag(place) {
          const passed = onGrid(place, SQUARE, dots[0]);
          if (apart(passed, place) < 0.4 * SQUARE) leadingTo(dots, passed);
          const places = whole(place);
          ghost(line(places), circle(places.at(-1), "spot", 7));
        },
        drop: (place) => (whole(place).length > 1 ? lay(whole(place)) : ghost()),
      };
    },
  };
}
