// The piano from above: strings, dampers and keys.
import { midi } from "./api.js";
import { begin, clamp, drag, find, ink } from "./dom.js";

export const KEYS = 88;
const LOWEST = 21, WHITES = 52, KEY_SHARE = 0.36, BLACK_SHARE = 0.62, SILENT_DB = -85;
const canvas = find("piano", HTMLCanvasElement);

/** @param {number} key */
export const nameOf = (key) => ["A", "A#", "B", "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#"][key % 12] + Math.floor((key + 9) / 12);

let drawn = "";
canvas.addEventListener("contextrestored", () => (drawn = ""));

let whites = 0;
/** Each key's left edge and width, in white keys. The black ones come last, since they lie on top. */
const shapes = Array.from({ length: KEYS }, (_, key) =>
  nameOf(key).includes("#") ? { key, black: true, left: whites - 0.31, width: 0.62 } : { key, black: false, left: whites++, width: 1 },
).sort((a, b) => Number(a.black) - Number(b.black));

/** @param {import("./types.js").Frame} frame */
export function drawPiano(frame) {
  // A piano at rest is drawn once, which spares a phone's battery.
  const rings = frame.sympathy_db.map((db) => Math.max(db, SILENT_DB));
  const picture = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio, damped, marked, frame.down, frame.sounding, frame.lift_percent, rings].join();
  if (picture === drawn) return;
  drawn = picture;
  const { pen, width, height } = begin(canvas);
  const top = height * (1 - KEY_SHARE), unit = width / WHITES, brass = ink("brass"), sympathy = ink("sympathy");
  /** @param {number} key */
  const end = (key) => 10 + (top - 78) * (1 - Math.exp(-((key / 46) ** 2)));
  const board = pen.createLinearGradient(0, 0, 0, top);
  board.addColorStop(0, "#30241a");
  board.addColorStop(1, "#17120e");
  pen.fillStyle = board;
  pen.strokeStyle = "#6d5732";
  pen.lineWidth = 3;
  pen.beginPath();
  for (let key = -1; key <= KEYS; key++) pen.lineTo(((key + 0.5) / KEYS) * width, end(Math.max(key, 0)) - 3);
  pen.stroke();
  pen.lineTo(width, top);
  pen.lineTo(0, top);
  pen.fill();

  for (const shape of shapes) {
    const { key } = shape, x = ((key + 0.5) / KEYS) * width;
    const ring = frame.sounding[key] ? 1 : clamp((rings[key] - SILENT_DB) / 35, 0, 1);
    const from = end(key), thick = 2.2 - (1.4 * key) / KEYS, swing = ring * 4;
    pen.fillStyle = key < 20 ? "#6a4a32" : "#54504a";
    pen.fillRect(x - thick / 2, from, thick, top - from);
    if (ring > 0) {
      pen.fillStyle = frame.sounding[key] ? brass : sympathy;
      pen.globalAlpha = 0.85 * ring;
      pen.beginPath();
      pen.moveTo(x, from);
      pen.quadraticCurveTo(x + swing + thick, (from + top) / 2, x, top);
      pen.quadraticCurveTo(x - swing - thick, (from + top) / 2, x, from);
      pen.fill();
      pen.globalAlpha = 1;
    }
    if (key < damped) {
      const y = top - 26 - 0.2 * frame.lift_percent[key], half = (0.4 * width) / KEYS;
      pen.fillStyle = "#4a4038";
      pen.fillRect(x - half, y, 2 * half, 13);
      pen.fillStyle = frame.lift_percent[key] > 0 ? "#f0a0a0" : ink("felt");
      pen.fillRect(x - half, y + 13, 2 * half, 5);
    }
  }

  for (const { key, black, left, width: across } of shapes) {
    pen.fillStyle = frame.down[key] ? brass : key === marked ? sympathy : black ? "#14110f" : ink("ivory");
    pen.beginPath();
    pen.roundRect(left * unit + 0.5, top, across * unit - 1, (height - top) * (black ? BLACK_SHARE : 1) - 1, [0, 0, 3, 3]);
    pen.fill();
    if (key % 12 === 3) {
      pen.fillStyle = "#776c5b";
      pen.textAlign = "center";
      pen.fillText(nameOf(key), (left + 0.5) * unit, height - 7);
    }
  }
  pen.fillStyle = "#8c2a31";
  pen.fillRect(0, top - 2, width, 4);
}

let damped = 69, marked = -1;
/** @type {(key: number) => void} */
let struck = () => {};

/** @param {number} key the one that is being edited, or -1 */
export const markKey = (key) => (marked = key);

/** @param {(key: number) => void} listener hears of each key that is played on this page */
export const onStrike = (listener) => (struck = listener);

/** @param {number} note the last that has a damper */
export const setHighestDamper = (note) => (damped = note - LOWEST + 1);

/**
 * The note that each finger or computer key holds.
 * @type {Map<number | string, number>}
 */
const held = new Map();

/** @param {number | string} holder @param {number | undefined} note */
export function hold(holder, note, velocity = 85) {
  const before = held.get(holder);
  if (before === note) return;
  if (before !== undefined) midi(0x80, before, 64);
  held.delete(holder);
  if (note === undefined) return;
  held.set(holder, note);
  midi(0x90, note, velocity);
  struck(note - LOWEST);
}

export const releaseAll = () => [...held.keys()].forEach((holder) => hold(holder, undefined));

drag(canvas, (event) => {
  const x = (event.offsetX / canvas.clientWidth) * WHITES, y = (event.offsetY / canvas.clientHeight - 1 + KEY_SHARE) / KEY_SHARE;
  const shape = shapes.findLast((s) => y >= 0 && x >= s.left && x < s.left + s.width && y < (s.black ? BLACK_SHARE : 1));
  // The nearer the player, the louder.
  hold(event.pointerId, shape && shape.key + LOWEST, Math.round(35 + (85 * y) / (shape?.black ? BLACK_SHARE : 1)));
}, (event) => hold(event.pointerId, undefined));

// A finger on the keys plays; one on the strings scrolls.
canvas.addEventListener("touchstart", (event) => {
  if (event.changedTouches[0].clientY > canvas.getBoundingClientRect().bottom - KEY_SHARE * canvas.clientHeight) event.preventDefault();
}, { passive: false });

const scroller = find("case", HTMLElement);
scroller.scrollLeft = (scroller.scrollWidth * 24.5) / WHITES - scroller.clientWidth / 2;
