// The dialog that asks for a preset's name. It stays open until the name has been accepted.
import { CONFLICT } from "./api.js";
import { find, write } from "./dom.js";

/** @typedef {{status: number, error: string}} Outcome */

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string} verb on the button
 * @property {string} name to start from
 * @property {boolean} mayReplace a preset that has the name already, once the player has been told
 * @property {(name: string, overwrite: boolean) => Promise<Outcome>} attempt
 * @property {Outcome} [refusal] why the name to start from will not do
 */

const ACCEPTED = { status: 200, error: "" };
const dialog = find("naming", HTMLDialogElement), input = find("name", HTMLInputElement);

/** @param {Question} question */
export function askName({ title, verb, name, mayReplace, attempt, refusal = ACCEPTED }) {
  let overwrite = false, waiting = false;
  /** @param {Outcome} outcome */
  const show = ({ status, error }) => {
    overwrite = mayReplace && status === CONFLICT;
    input.ariaInvalid = String(error !== "");
    write("name-error", error);
    write("confirm", overwrite ? "Replace it" : verb);
  };
  write("naming-title", title);
  show(refusal);
  input.value = name;
  input.oninput = () => show(ACCEPTED);
  dialog.onsubmit = async (event) => {
    event.preventDefault();
    if (waiting) return;
    waiting = true;
    const answer = await attempt(input.value.trim(), overwrite);
    waiting = false;
    if (answer.error) show(answer);
    else dialog.close();
  };
  dialog.showModal();
  input.select();
}

find("cancel", HTMLButtonElement).addEventListener("click", () => dialog.close());
