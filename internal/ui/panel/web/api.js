// The connection to the piano.
import { make, say } from "./dom.js";
import { sentence } from "./words.js";

export const CONFLICT = 409;
const NO_ANSWER = "Aliquot does not answer.";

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
 * It has a body or an error.
 * @template T
 * @typedef {{status: number, body?: T, error: string}} Answer
 */

/**
 * @template T
 * @param {string} path @param {object} body @returns {Promise<Answer<T>>}
 */
async function send(path, body) {
  try {
    const response = await fetch(`api/${path}`, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
    const { status, ok } = response, answer = await response.json();
    return ok ? { status, body: answer, error: "" } : { status, error: sentence(answer.error) };
  } catch {
    return { status: 0, error: NO_ANSWER };
  } finally {
    requests.dispatchEvent(new Event("done"));
  }
}

/**
 * Posts once the changes of parameters have arrived, so that a save or an undo includes them.
 * @template T
 * @param {string} path @param {object} body @returns {Promise<Answer<T>>}
 */
export async function request(path, body) {
  await sending;
  return send(path, body);
}

/**
 * Shows any error, and reports whether there was none.
 * @param {string} path @param {object} body
 */
export async function post(path, body = {}) {
  const { error } = await request(path, body);
  if (error) say(error, true);
  return !error;
}

/**
 * Hands a file to the browser, and reports whether it could.
 * @param {string} path @param {string} method @param {string} name
 */
export async function download(path, method, name) {
  try {
    const response = await fetch(`api/${path}`, { method });
    if (response.ok) {
      const href = URL.createObjectURL(await response.blob());
      make("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      return true;
    }
    say(sentence((await response.json()).error), true);
  } catch {
    say(NO_ANSWER, true);
  }
  return false;
}

/** @type {Map<string, string | null>} */
const waiting = new Map();
/** @type {Promise<void> | undefined} */
let sending;

/** Reports changes that are on their way, which what the piano says now would undo on the page. */
export const busy = () => sending !== undefined;

async function sendWaiting() {
  while (waiting.size > 0) {
    const values = Object.fromEntries(waiting);
    waiting.clear();
    const { error } = await send("params", values);
    if (error) say(error, true);
  }
  sending = undefined;
  requests.dispatchEvent(new Event("done"));
}

/**
 * Changes a parameter. Of a fast run of changes, only the latest wait their turn. Null gives it back to the preset.
 * @param {string} name @param {string | number | boolean | null} value
 */
export function set(name, value) {
  waiting.set(name, value === null ? null : String(value));
  sending ??= sendWaiting();
  return sending;
}
