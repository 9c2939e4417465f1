// The link to the controller: requests out, and the stream of its state in.

import { SILENCE, lagMeter, merge } from "./stream.js";

const RETRY = 700;
const PATIENCE = 20000;

// The token leaves the address bar at once: the class can read that on the projector.
function takeToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) {
    sessionStorage.setItem("token", given);
    history.replaceState(null, "", location.pathname);
  }
  return given;
}
takeToken();
addEventListener("hashchange", () => takeToken() && location.reload());

export function headers() {
  const token = sessionStorage.getItem("token");
  return token ? { Authorization: `Bearer ${token}` } : {};
}

export async function get(path) {
  const response = await fetch(path, { headers: headers(), signal: AbortSignal.timeout(PATIENCE) });
  if (!response.ok) throw new Error((await response.json()).reason);
  return response;
}

/** The result is { tone: "done" | "refused", text, rule }. A file is sent as it is. */
export async function post(path, body, options = {}) {
  try {
    const response = await fetch(path, {
      method: "POST",
      headers: { ...headers(), "Content-Type": "application/json" },
      body: body instanceof Blob ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE),
      ...options,
    });
    const answer = await response.json();
    if (!response.ok) return { tone: "refused", text: answer.reason, rule: answer.rule };
    return { tone: "done", text: answer.text };
  } catch {
    return {
      tone: "refused",
      text: "No answer from the controller: do not assume that this was done",
    };
  }
}

/** A browser keeps separate connections for requests without credentials. Only the stop uses
 * those, so it waits behind nothing. The second try is for a proxy that wants its cookie. */
export async function stop() {
  const send = (credentials) => post("api/commands", { command: "stop" }, { credentials });
  const answer = await send("omit");
  return answer.tone === "done" ? answer : send("same-origin");
}

/** Where there is no shared worker, as on some phones, each visible page has its own stream. */
function startRelay() {
  const options = { type: "module", name: sessionStorage.getItem("token") ?? "" };
  if (window.SharedWorker) return new SharedWorker("static/relay.js", options).port;
  return new Worker("static/relay.js", options);
}

/** Follow the relay until its stream ends or this page is hidden. Returns why. */
async function listen(relay, { onHello, onState, onLost }) {
  const { port1: inbox, port2 } = new MessageChannel();
  const waiting = [];
  let wake = () => {};
  const hear = (message) => {
    waiting.push(message);
    wake();
  };
  const hide = () => document.hidden && hear(["closed", "The page was hidden."]);
  inbox.onmessage = ({ data }) => hear(data);
  document.addEventListener("visibilitychange", hide);
  relay.postMessage(headers(), [port2]);
  const lags = lagMeter();
  let state;
  let watchdog;
  try {
    for (;;) {
      if (!waiting.length) {
        // The relay watches the connection. This watches the relay.
        watchdog = setTimeout(hear, SILENCE + 200, ["dead", "The connection has gone silent."]);
        await new Promise((resume) => (wake = resume));
        clearTimeout(watchdog);
      }
      const [kind, data] = waiting.shift();
      if (kind === "closed" || kind === "dead") return { reason: data, dead: kind === "dead" };
      if (kind === "hello") await onHello(data);
      else if (kind === "lost") onLost(`The server answers, but ${data.reason}.`);
      else {
        state = kind === "state" ? data : merge(state, data);
        if (lags(state)) return { reason: "The picture has fallen behind." };
        // A slow page draws only the newest of what has piled up.
        if (!waiting.length) onState(state);
      }
    }
  } catch (error) {
    // Whatever went wrong, a picture that is no longer kept up must not stay lit.
    console.warn(error);
    return { reason: "The connection was closed." };
  } finally {
    document.removeEventListener("visibilitychange", hide);
    inbox.postMessage("leave");
    inbox.close();
  }
}

/** Call `onState` with each new state and `onLost` whenever there is none to trust, for ever. */
export async function follow(listeners) {
  let relay = null;
  for (;;) {
    if (!document.hidden) {
      const { reason, dead } = await listen((relay ??= startRelay()), listeners);
      listeners.onLost(reason);
      if (dead) {
        relay.terminate?.();
        relay = null;
      }
    }
    await new Promise((resume) => {
      const wake = () => {
        document.removeEventListener("visibilitychange", wake);
        resume();
      };
      document.addEventListener("visibilitychange", wake);
      setTimeout(wake, RETRY);
    });
  }
}
