// Latency, load and sound, as graphs.
import { begin, clamp, find, ink, write } from "./dom.js";

/** @typedef {import("./types.js").Frame} Frame */

const HISTORY = 240;
/** @type {Frame["recent"][]} */
const history = [];

/** @param {number} share */
const percent = (share) => `${(100 * share).toFixed(1)}%`;
/** @param {string} id */
const canvas = (id) => begin(find(id, HTMLCanvasElement));

/** @param {Frame} frame */
function showLatency(frame) {
  const parts = [frame.latency_midi_ms, frame.latency_buffer_ms, frame.latency_device_ms], names = ["MIDI", "buffer", "device"];
  const { pen, width, height } = canvas("latency-bar");
  let x = 0;
  parts.forEach((ms, i) => {
    const across = (width * ms) / frame.latency_ms;
    pen.fillStyle = ["#8f7a4c", ink("brass"), ink("sympathy")][i];
    pen.fillRect(x, 0, Math.max(across - 2, 0), height);
    pen.fillStyle = "#0f0d0b";
    if (across > 44) pen.fillText(names[i], x + 7, height / 2 + 4);
    x += across;
  });
  write("latency", `${frame.latency_ms.toFixed(1)} ms`);
  write("latency-parts", parts.map((ms, i) => `${names[i]} ${ms.toFixed(1)}`).join(" + "));
  write("device", frame.away ? `Waiting for ${frame.device}` : `${frame.device}, ${frame.rate} Hz, ${frame.buffer} frames`).classList.toggle("bad", frame.away);
  const counts = [`Xruns: ${frame.our_xruns} ours, ${frame.xruns - frame.our_xruns} system's`, `${frame.late_callbacks} late`];
  if (frame.missed_blocks) counts.push(`${frame.missed_blocks} blocks missed by the plug-in`);
  if (frame.disk_misses) counts.push(`${frame.disk_misses} disk misses`);
  if (frame.faults) counts.push(`${frame.faults} muted`);
  write("xruns", counts.join(" · ")).classList.toggle("bad", frame.xruns + frame.late_callbacks + frame.disk_misses + frame.missed_blocks + frame.faults > 0);
}

/** @param {Frame} frame */
function showLoad(frame) {
  history.splice(0, history.push(frame.recent) - HISTORY);
  const { pen, width, height } = canvas("load-graph");
  const top = [0.05, 0.1, 0.25, 0.5].find((scale) => history.every((recent) => recent.worst <= scale)) ?? 1, step = width / HISTORY;
  history.forEach((recent, i) => {
    const x = width - step * (history.length - i);
    pen.fillStyle = recent.worst > 0.7 ? ink("felt") : "#3c5240";
    pen.fillRect(x, height, step + 0.5, (-height * recent.worst) / top);
    pen.fillStyle = ink("good");
    pen.fillRect(x, height, step + 0.5, (-height * recent.mean) / top);
  });
  pen.fillStyle = ink("edge");
  pen.fillRect(0, 0, width, 1);
  pen.fillRect(0, height - 1, width, 1);
  pen.fillStyle = ink("dim");
  pen.fillText(`${100 * top}% of a buffer`, 0, 13);
  /** @param {(recent: Frame["recent"]) => number} pick */
  const lately = (pick) => history.slice(-8).reduce((sum, recent, _, all) => sum + pick(recent) / all.length, 0);
  write("load", percent(lately((recent) => recent.mean)));
  write("load-figures", `${percent(frame.load_p99)} at p99 · ${percent(frame.load_max)} at worst${frame.thrift ? " · shedding work" : ""}`).classList.toggle("bad", frame.thrift > 0);
  write("stages", ["voice", "resonance", "board", "output"].map((name, i) => `${name} ${percent(lately((recent) => recent.stages[i]))}`).map((part) => part.replace(" ", "\u00a0")).join(" · "));
}

/** @param {Frame} frame */
function showSound(frame) {
  const { pen, width, height } = canvas("spectrum"), step = width / frame.spectrum_db.length, floor = height - 14;
  pen.fillStyle = ink("brass");
  frame.spectrum_db.forEach((db, i) => pen.fillRect(i * step, floor, step - 0.7, -1 - floor * clamp((db + 95) / 80, 0, 1)));
  pen.fillStyle = ink("dim");
  pen.textAlign = "center";
  for (const [label, hz] of Object.entries({ "100": 100, "300": 300, "1k": 1000, "3k": 3000, "10k": 10000 })) {
    pen.fillText(label, step * 12 * Math.log2(hz / 27.5), height - 1);
  }
  const levels = canvas("levels");
  frame.peak_dbfs.forEach((db, side) => {
    levels.pen.fillStyle = ink("edge");
    levels.pen.fillRect(0, 8 * side, levels.width, 5);
    levels.pen.fillStyle = ink(db > -1.5 ? "felt" : "good");
    levels.pen.fillRect(0, 8 * side, levels.width * clamp(1 + db / 60, 0, 1), 5);
  });
  const peak = Math.max(...frame.peak_dbfs);
  write("peak", peak > -99 ? `${peak.toFixed(0)} dBFS` : "silent");
}

/** @param {Frame} frame */
export function showMeters(frame) {
  showLatency(frame);
  showLoad(frame);
  showSound(frame);
}
