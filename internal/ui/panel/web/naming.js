// The dialog that asks for a preset's name. It stays open until the name has been accepted.
import { CONFLICT } from "./api.js";
import { find, write } from "./dom.js";

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string} verb on the button
 * @property {string} name to start from
 * @property {boolean} mayReplace a preset that has the name already, once the player has been told
 * @property {(name: string, overwrite: boolean) => Promise<{status: number, error: string}>} attempt
 * @property {string} [error] why the name to start from will not do
 */

const dialog = find("naming", HTMLDialogElement), input = find("name", HTMLInputElement);

/** @param {Question} question */
export function askName({ title, verb, name, mayReplace, attempt, error = "" }) {
  let overwrite = false, waiting = false;
  /** @param {string} why */
  const refuse = (why, replace = false) => {
    overwrite = replace;
    input.ariaInvalid = String(why !== "");
    write("name-error", why);
    write("confirm", replace ? "Replace it" : verb);
  };
  write("naming-title", title);
  refuse(error);
  input.value = name;
  input.oninput = () => refuse("");
  dialog.onsubmit = async (event) => {
    event.preventDefault();
    if (waiting) return;
    waiting = true;
    const answer = await attempt(input.value.trim(), overwrite);
    waiting = false;
    if (answer.error) refuse(answer.error, mayReplace && answer.status === CONFLICT);
    else dialog.close();
  };
  dialog.showModal();
  input.select();
}

find("cancel", HTMLButtonElement).addEventListener("click", () => dialog.close());
