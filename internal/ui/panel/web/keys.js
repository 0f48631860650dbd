// Choosing the key to edit: from a list, by a click on the piano, or by playing it.
import { field, make, offer } from "./dom.js";
import { KEYS, markKey, nameOf, onStrike } from "./piano.js";

const names = Array.from({ length: KEYS }, (_, key) => nameOf(key));
const select = make("select", { id: "key" }), follow = make("input", { id: "follow", type: "checkbox", checked: "" });
let refresh = () => {};
/** @type {import("./types.js").Frame | undefined} */
let last;

export const chosenKey = () => select.value;

/** @param {number} key */
function choose(key) {
  const editing = document.querySelector(".typing, .adjusting, dialog[open]") !== null;
  if (!select.isConnected || !follow.checked || editing || key === select.selectedIndex || !names[key]) return;
  select.selectedIndex = key;
  refresh();
}

/** Follows a MIDI keyboard, but not a song. @param {import("./types.js").Frame} frame */
export function followKeys(frame) {
  // A short note may be up again before a frame shows it down, but its string still sounds.
  const struck = [...names.keys()].filter((key) => last && ((frame.down[key] && !last.down[key]) || (frame.sounding[key] && !last.sounding[key])));
  last = frame;
  if (struck.length > 0 && !frame.playing && !struck.includes(select.selectedIndex)) choose(Math.max(...struck));
  markKey(select.isConnected ? select.selectedIndex : -1);
}

/** @param {() => void} onChoice */
export function startKeys(onChoice) {
  refresh = onChoice;
  offer(select, names, "C4");
  select.addEventListener("change", onChoice);
  onStrike(choose);
}

/** @returns {import("./types.js").Control} */
export function keyChooser() {
  const words = make("p", {}, "Click or play a key to choose it. These four knobs count from the preset.");
  return { element: make("div", { class: "key-chooser" }, field("Key", select), make("label", {}, follow, " Follow what I play"), words), show() {} };
}
