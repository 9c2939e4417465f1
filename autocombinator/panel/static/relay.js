// A worker that reads one stream for all the pages in a browser.
// A browser allows six connections to a host, so a stream for each page would shut out requests.

import { SILENCE, lagMeter, merge, messages } from "./stream.js";

let current = null;

function open(headers) {
  const stream = { pages: new Set(), hello: null, latest: null };
  const connection = new AbortController();
  const tell = (message) => stream.pages.forEach((page) => page.postMessage(message));
  let watchdog;

  stream.close = (reason) => {
    clearTimeout(watchdog);
    connection.abort();
    tell(["closed", reason]);
    stream.pages.clear();
    if (current === stream) current = null;
  };

  function expectMore() {
    clearTimeout(watchdog);
    watchdog = setTimeout(stream.close, SILENCE, "The connection has gone silent.");
  }

  async function read() {
    expectMore();
    const response = await fetch("../api/stream", { headers, signal: connection.signal });
    if (!response.ok) return `The server says: ${(await response.json()).reason}.`;
    const lags = lagMeter();
    for await (const message of messages(response)) {
      const [kind, data] = message;
      if (kind === "hello") stream.hello = message;
      else if (kind === "change") merge(stream.latest[1], data);
      else stream.latest = message;
      if ("uptime" in data && lags(data)) return "The picture has fallen behind.";
      tell(message);
      expectMore();
    }
  }

  read()
    .catch((error) => (error.name === "AbortError" ? undefined : console.warn(error)))
    .then((reason) => stream.close(reason ?? "The connection was closed."));
  return stream;
}

function join({ data: headers, ports: [page] }) {
  const stream = (current ??= open(headers));
  stream.pages.add(page);
  for (const message of [stream.hello, stream.latest]) if (message) page.postMessage(message);
  page.onmessage = () => {
    stream.pages.delete(page);
    if (!stream.pages.size) stream.close();
  };
}

self.onmessage = join;
self.onconnect = ({ ports: [port] }) => (port.onmessage = join);
