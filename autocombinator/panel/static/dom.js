// Building the page. Text goes in as text and never as markup, so a name can hold anything.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else put(node, name, value);
  }
  node.append(...children.flat(3).filter((child) => child || child === 0));
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Set or remove an attribute. Nothing is touched if it is so already. */
export function put(node, name, value) {
  if (value === null || value === undefined || value === false) node.removeAttribute(name);
  else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const drawnFrom = new WeakMap();

/** Rebuild a node's content only when `facts` change, and keep the keyboard's place in it. */
export function redraw(node, facts, build) {
  const key = JSON.stringify(facts);
  if (drawnFrom.get(node) === key) return;
  drawnFrom.set(node, key);
  const focused = node.contains(document.activeElement) && document.activeElement;
  const index = [...node.querySelectorAll("button")].indexOf(focused);
  node.replaceChildren(...[build()].flat(3).filter(Boolean));
  if (index < 0) return;
  // Never a different button, which Enter would then press by surprise.
  const same = [...node.querySelectorAll("button")].find(
    (button) => button.textContent === focused.textContent && button.title === focused.title,
  );
  same?.focus();
}

/** Make a part of a drawing work as a button. */
export function pressable(node, press) {
  node.setAttribute("role", "button");
  node.addEventListener("click", press);
  node.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    press(event);
  });
  return node;
}

/** A button that changes something. The view-only page hides these. */
export function action(label, press, title) {
  return html("button", { class: "acts", type: "button", onclick: press, title }, label);
}

export function clock(seconds) {
  const whole = Math.floor(seconds);
  const two = (value) => String(value).padStart(2, "0");
  const hours = whole >= 3600 ? `${Math.floor(whole / 3600)}:` : "";
  return `${hours}${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

/** Words as one request, quoted as in a shell. */
export function request(...words) {
  const quote = (word) => (/^[\w.+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);
  return words.map(quote).join(" ");
}

/** Shows the theme that was last chosen, and lets the button change it. */
export function offerThemes(button) {
  const page = document.documentElement.dataset;
  const choose = (theme) => {
    page.theme = theme;
    localStorage.setItem("theme", theme);
  };
  choose(localStorage.getItem("theme") ?? "dark");
  button.onclick = () => choose(page.theme === "dark" ? "light" : "dark");
}
