// The connection to the piano.
import { say } from "./dom.js";

/** @type {WebSocket | undefined} */
let socket;

/**
 * Keeps a connection open for good.
 * @param {(frame: import("./types.js").Frame) => void} show @param {() => void} lost
 */
export function connect(show, lost) {
  const own = new WebSocket(`${location.protocol === "https:" ? "wss" : "ws"}://${location.host}/api/live`);
  const retry = () => {
    clearTimeout(silence);
    own.onclose = own.onmessage = null;
    own.close();
    lost();
    setTimeout(() => connect(show, lost), 1000);
  };
  let silence = setTimeout(retry, 5000);
  own.onclose = retry;
  own.onmessage = (event) => {
    clearTimeout(silence);
    silence = setTimeout(retry, 5000);
    show(JSON.parse(event.data));
  };
  socket = own;
}

/** @param {number} status @param {number} data1 @param {number} data2 */
export function midi(status, data1, data2) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify([status, data1, data2]));
}

/**
 * @template T
 * @param {string} path
 * @returns {Promise<T>}
 */
export async function get(path) {
  const response = await fetch(`api/${path}`);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

/** Hears of each finished request, since the page may then show something that did not come true. */
export const requests = new EventTarget();

/**
 * Shows any error but a conflict, and returns the HTTP status.
 * @param {string} path @param {object} body
 */
export async function post(path, body = {}) {
  try {
    const response = await fetch(`api/${path}`, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
    if (!response.ok && response.status !== 409) say((await response.json()).error, true);
    return response.status;
  } catch {
    say("Aliquot does not answer.", true);
    return 0;
  } finally {
    requests.dispatchEvent(new Event("done"));
  }
}

/** @type {Map<string, string>} */
const waiting = new Map();
let sending = false;

/** Reports changes that are on their way, which what the piano says now would undo on the page. */
export const busy = () => sending;

/**
 * Changes a parameter. Of a fast run of changes, only the latest wait their turn.
 * @param {string} name @param {string | number | boolean} value
 */
export async function set(name, value) {
  waiting.set(name, String(value));
  if (sending) return;
  sending = true;
  while (waiting.size > 0) {
    const values = Object.fromEntries(waiting);
    waiting.clear();
    await post("params", values);
  }
  sending = false;
  requests.dispatchEvent(new Event("done"));
}
