// The three pedals, which can be pressed to any depth.
import { midi } from "./api.js";
import { clamp, drag, find, write } from "./dom.js";

/** @param {string} id @param {number} controller */
function pedal(id, controller) {
  const element = find(id, HTMLElement);
  let depth = 0;
  /** @param {number} to */
  const press = (to) => midi(0xb0, controller, Math.round(clamp(to, 0, 127)));
  Object.assign(element, { role: "slider", tabIndex: 0, ariaLabel: `${id} pedal`, ariaValueMin: "0", ariaValueMax: "127" });
  drag(element, (event) => press((150 * event.offsetY) / element.clientHeight), () => press(0));
  element.addEventListener("keydown", (event) => {
    const to = { ArrowDown: depth + 8, ArrowUp: depth - 8, Home: 0, End: 127, Enter: depth ? 0 : 127 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    press(to);
  });
  return (/** @type {number} */ value) => {
    depth = value;
    element.ariaValueNow = String(value);
    element.style.setProperty("--depth", String(value / 127));
  };
}

const soft = pedal("soft", 67), sostenuto = pedal("sostenuto", 66), sustain = pedal("sustain", 64);

/** @param {import("./types.js").Frame} frame */
export function showPedals(frame) {
  soft(frame.soft);
  sostenuto(frame.sostenuto ? 127 : 0);
  sustain(frame.sustain);
  write("zone", frame.zone);
}
