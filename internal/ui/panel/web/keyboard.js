// The computer's keyboard as a piano. Its letters play and Space pedals wherever the focus is, except in a field for text.
import { midi } from "./api.js";
import { clamp, isTextField } from "./dom.js";
import { hold, releaseAll } from "./piano.js";

const letters = [..."AWSEDFTGYHUJKOLP"].map((letter) => `Key${letter}`);
const octaveSteps = new Map([["KeyZ", -1], ["KeyX", 1]]);
let octave = 5, pedalDown = false;

/** @param {KeyboardEvent} event */
export const plays = ({ code }) => code === "Space" || letters.includes(code) || octaveSteps.has(code);

/** @param {boolean} down */
function pedal(down) {
  if (down !== pedalDown) midi(0xb0, 64, down ? 127 : 0);
  pedalDown = down;
}

/** Enter takes over what Space does to a box or a list on other pages. @param {KeyboardEvent} event */
function operate(event) {
  const { target } = event;
  if (target instanceof HTMLInputElement && target.type === "checkbox") target.click();
  if (target instanceof HTMLSelectElement && target.showPicker) {
    event.preventDefault();
    target.showPicker();
  }
}

function letGo() {
  releaseAll();
  pedal(false);
}

export function startKeyboard() {
  addEventListener("keydown", (event) => {
    if (isTextField(event.target) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter") operate(event);
    // A list would jump to the choice that starts with any letter, also one that is hit by mistake.
    if (plays(event) || (event.target instanceof HTMLSelectElement && event.key.length === 1)) event.preventDefault();
    if (event.repeat) return;
    if (event.code === "Space") pedal(true);
    if (letters.includes(event.code)) hold(event.code, 12 * octave + letters.indexOf(event.code));
    octave = clamp(octave + (octaveSteps.get(event.code) ?? 0), 2, 8);
  });
  addEventListener("keyup", (event) => {
    if (event.code === "Space" && pedalDown) {
      event.preventDefault();
      pedal(false);
    }
    hold(event.code, undefined);
  });
  addEventListener("blur", letGo);
  addEventListener("pagehide", letGo);
  document.addEventListener("visibilitychange", letGo);
}
