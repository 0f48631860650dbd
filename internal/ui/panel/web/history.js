// Undo, redo, and the comparison of two setups.
import { post } from "./api.js";
import { find, say, write } from "./dom.js";

const buttons = { undo: find("undo", HTMLButtonElement), redo: find("redo", HTMLButtonElement) };
const slots = { A: find("slot-a", HTMLButtonElement), B: find("slot-b", HTMLButtonElement) };

/** @param {"undo" | "redo"} route @param {string} words */
async function step(route, words) {
  if (await post(route)) say(words);
}

export const undo = () => step("undo", "Undone.");
export const redo = () => step("redo", "Redone.");

/** @param {HTMLButtonElement} button @param {string} what it would undo or redo */
function offerStep(button, what) {
  // A button that is really disabled would drop the keyboard's focus.
  button.ariaDisabled = String(!what);
  button.title = what ? `${button.textContent}: ${what}` : "";
}

/** @param {import("./types.js").Setup} setup */
export function showHistory(setup) {
  offerStep(buttons.undo, setup.undo);
  offerStep(buttons.redo, setup.redo);
  for (const [slot, button] of Object.entries(slots)) button.ariaPressed = String(slot === setup.compare);
  write("copy", setup.compare === "B" ? "Copy to A" : "Copy to B");
}

buttons.undo.addEventListener("click", () => buttons.undo.ariaDisabled !== "true" && undo());
buttons.redo.addEventListener("click", () => buttons.redo.ariaDisabled !== "true" && redo());
for (const [slot, button] of Object.entries(slots)) button.addEventListener("click", () => post("compare", { slot }));
find("copy", HTMLButtonElement).addEventListener("click", async () => {
  if (await post("compare", { copy: true })) say("A and B are now the same.");
});
