// Pan and zoom, by mouse, touch or keyboard, with an overview of a station too wide to read whole.

import { byId, put, svg } from "./dom.js";

const LARGEST = 2.1;
const READABLE = 0.4;
const OPENING = 0.85;
const DRAG = 6;

export function camera(drawing, busiest) {
  const frame = byId("diagram");
  const overview = byId("overview");
  const { x: left, y: top, width, height } = drawing.viewBox.baseVal;
  const window_ = svg("rect", { class: "window" });
  const rails = [...drawing.querySelectorAll(".rail")].map((rail) => rail.getAttribute("d"));
  put(overview, "viewBox", `${left} ${top} ${width} ${height}`);
  overview.replaceChildren(svg("path", { d: rails.join("") }), window_);

  let view = null; // null fits the whole station, whatever the size of the frame.
  const fitted = () => ({
    x: left + width / 2,
    y: top + height / 2,
    scale: Math.max(
      0.001,
      Math.min(LARGEST, frame.clientWidth / width, frame.clientHeight / height),
    ),
  });
  const now = () => view ?? fitted();

  function show(next) {
    const within = (value, low, size) => Math.min(low + size, Math.max(low, value));
    view = next && { ...next, x: within(next.x, left, width), y: within(next.y, top, height) };
    const { x, y, scale } = now();
    const [w, h] = [frame.clientWidth / scale, frame.clientHeight / scale];
    const box = { x: x - w / 2, y: y - h / 2, width: w, height: h };
    put(drawing, "viewBox", Object.values(box).join(" "));
    for (const [name, value] of Object.entries(box)) put(window_, name, value);
  }

  function zoom(factor, clientX, clientY) {
    const { x, y, scale } = now();
    const next = Math.min(5, Math.max(fitted().scale * 0.7, scale * factor));
    const box = frame.getBoundingClientRect();
    const dx = clientX === undefined ? 0 : clientX - box.left - box.width / 2;
    const dy = clientY === undefined ? 0 : clientY - box.top - box.height / 2;
    show({ x: x + dx / scale - dx / next, y: y + dy / scale - dy / next, scale: next });
  }

  function pan(dx, dy) {
    const { x, y, scale } = now();
    show({ x: x - dx / scale, y: y - dy / scale, scale });
  }

  const fingers = new Map();
  let dragged = false;
  frame.addEventListener("pointerdown", (event) => {
    if (event.isPrimary) fingers.clear();
    fingers.set(event.pointerId, event);
    dragged = fingers.size > 1;
  });
  addEventListener("pointermove", (event) => {
    const before = fingers.get(event.pointerId);
    if (!before) return;
    const [dx, dy] = [event.clientX - before.clientX, event.clientY - before.clientY];
    if (!dragged && Math.hypot(dx, dy) < DRAG) return;
    dragged = true;
    fingers.set(event.pointerId, event);
    const other = [...fingers.values()].find((finger) => finger !== event);
    if (!other) return pan(dx, dy);
    const apart = (finger) =>
      Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY);
    zoom(apart(event) / Math.max(1, apart(before)), other.clientX, other.clientY);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, (event) => fingers.delete(event.pointerId));
  }
  // The end of a drag is no click on whatever lies under it.
  frame.addEventListener("click", (event) => dragged && event.stopPropagation(), true);
  frame.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(-event.deltaX, 0);
      else
        zoom(
          Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)),
          event.clientX,
          event.clientY,
        );
    },
    { passive: false },
  );
  frame.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key === "+" || event.key === "=") zoom(1.3);
    if (event.key === "-") zoom(1 / 1.3);
    if (event.key === "0") show(null);
  });
  for (const type of ["pointerdown", "pointermove"]) {
    overview.addEventListener(type, (event) => {
      if (!event.buttons) return;
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(
        overview.getScreenCTM().inverse(),
      );
      show({ x: at.x, y: at.y, scale: Math.max(now().scale, OPENING) });
    });
  }
  byId("zoom-in").onclick = () => zoom(1.4);
  byId("zoom-out").onclick = () => zoom(1 / 1.4);
  byId("zoom-fit").onclick = () => show(null);
  new ResizeObserver(() => show(view)).observe(frame);

  // A station that is small only because a phone is held the other way is still shown whole.
  const lengthwise = Math.max(innerWidth, innerHeight) / Math.max(width, height);
  const wide = lengthwise < READABLE || fitted().scale < READABLE / 2;
  overview.classList.toggle("wanted", wide);
  show(wide ? { ...busiest, scale: OPENING } : null);

  /** Bring a place into sight, if it is not. */
  function reveal({ x, y }) {
    const { x: middleX, y: middleY, scale } = now();
    const outside = (offset, size) => Math.abs(offset) * scale > size / 2 - 20;
    if (
      view &&
      (outside(x - middleX, frame.clientWidth) || outside(y - middleY, frame.clientHeight))
    ) {
      show({ x, y, scale });
    }
  }

  /** Bring all these places into sight, as large as can be read. */
  function frameAll(places) {
    if (!places.length || (!view && fitted().scale >= READABLE)) return;
    const extent = (axis) => {
      const values = places.map((place) => place[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return [(low + high) / 2, high - low + 200];
    };
    const [[x, across], [y, down]] = [extent("x"), extent("y")];
    const most = Math.max(OPENING, now().scale);
    show({ x, y, scale: Math.min(most, frame.clientWidth / across, frame.clientHeight / down) });
  }

  return { reveal, frame: frameAll };
}
