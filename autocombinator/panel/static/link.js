// The link to the controller: requests out, and the stream of its state in.

const SILENCE = 2000;
const RETRY = 700;
const PATIENCE = 20000;
const TABLES = ["routes", "signals", "devices", "sections"];
const EVENTS_KEPT = 200;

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

/** The result is { tone: "done" | "refused", text }. */
export async function post(path, body) {
  try {
    const response = await fetch(path, {
      method: "POST",
      headers: { ...headers(), "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE),
    });
    const answer = await response.json();
    if (!response.ok) return { tone: "refused", text: answer.reason };
    return { tone: "done", text: answer.text };
  } catch {
    return {
      tone: "refused",
      text: "No answer from the controller: do not assume that this was done",
    };
  }
}

function merge(state, change) {
  for (const [key, value] of Object.entries(change)) {
    if (TABLES.includes(key)) state[key] = { ...state[key], ...value };
    else if (key === "events") state.events = [...state.events, ...value].slice(-EVENTS_KEPT);
    else state[key] = value;
  }
  return state;
}

async function* messages(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; !(chunk = await reader.read()).done;) {
    const blocks = (rest + chunk.value).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      const [, kind, data] = block.match(/^event: (\w+)\ndata: (.*)$/s);
      yield [kind, JSON.parse(data)];
    }
  }
}

/** Call `onState` with each new state and `onLost` whenever there is none to trust, for ever. */
export async function follow({ onHello, onState, onLost }) {
  let connection;
  // A browser allows six connections to a host. Hidden tabs must not use up the stop button's.
  document.addEventListener("visibilitychange", () => document.hidden && connection?.abort());
  for (;;) {
    if (!document.hidden) {
      connection = new AbortController();
      let reason = "The connection was closed.";
      let watchdog;
      const expect = (time) => {
        clearTimeout(watchdog);
        watchdog = setTimeout(() => {
          reason = "The connection has gone silent.";
          connection.abort();
        }, time);
      };
      try {
        expect(SILENCE);
        const response = await fetch("api/stream", {
          headers: headers(),
          signal: connection.signal,
        });
        if (!response.ok) reason = `The server says: ${(await response.json()).reason}.`;
        let state;
        let quickest = Infinity;
        for await (const [kind, data] of response.ok ? messages(response) : []) {
          if (kind === "hello") {
            expect(PATIENCE);
            await onHello(data);
          } else if (kind === "lost") onLost(`The server answers, but ${data.reason}.`);
          else {
            state = kind === "state" ? data : merge(state, data);
            // A slow link may deliver the past without a pause. The millisecond is for drifting clocks.
            const delay = performance.now() - state.uptime * 1000;
            quickest = Math.min(quickest + 1, delay);
            if (delay > quickest + SILENCE) {
              reason = "The picture has fallen behind.";
              break;
            }
            onState(state);
          }
          expect(SILENCE);
        }
      } catch (error) {
        // Whatever went wrong, a picture that is no longer kept up must not stay lit.
        if (error.name !== "AbortError") console.warn(error);
      }
      clearTimeout(watchdog);
      connection.abort();
      onLost(reason);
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
