// The card that explains a parameter, resets it and gives it a controller. A click or a tap on its name opens it.
import { post, set } from "./api.js";
import { find, write } from "./dom.js";
import { controllerOf } from "./learned.js";
import { endsOf, labelOf, sentence, wordFor } from "./words.js";

/** @typedef {import("./types.js").Param} Param */

const card = find("help", HTMLDialogElement), reset = find("help-reset", HTMLButtonElement), learn = find("help-learn", HTMLButtonElement);
let subject = "", draw = () => {};

/** @param {Param} param */
const isNumber = ({ kind }) => kind === "number" || kind === "integer";

/** @param {Param} param */
function facts(param) {
  const [low, high] = endsOf(param.name);
  const range = isNumber(param) ? `From ${param.min} (${low}) to ${`${param.max} ${param.unit}`.trim()} (${high}). ` : "";
  return range + (param.owner === "player" ? "Once you set it, it stays as you change presets." : "It is part of the preset.");
}

/** @param {Param} param @param {import("./types.js").Setup} setup */
function describe(param, setup) {
  const { name } = param, controller = controllerOf(name, setup), learning = setup.learning === name;
  write("help-title", labelOf(name));
  write("help-name", name);
  write("help-text", param.help);
  write("help-facts", facts(param));
  write("help-inactive", param.inactive ? sentence(param.inactive) : "");
  write("help-reset", param.kind === "list" || param.kind === "text" ? "Back to the preset's" : `Back to ${wordFor(param, param.preset_value)}`);
  const changed = param.held || param.value !== param.preset_value;
  reset.ariaDisabled = String(!changed);
  reset.onclick = () => changed && set(name, param.owner === "player" ? null : param.preset_value);
  write("help-learn", learning ? "Move a knob or slider on your keyboard…" : controller ? `Forget CC${controller}` : "Learn a controller");
  learn.hidden = ["list", "text", "file"].includes(param.kind) || /^plugin\.(uri|preset)$/.test(name);
  learn.ariaPressed = String(learning);
  learn.onclick = () => post("learn", controller && !learning ? { controller } : { name: learning ? "" : name });
}

/** @param {Map<string, Param>} params @param {import("./types.js").Setup} setup */
export function showHelp(params, setup) {
  draw = () => {
    const param = params.get(subject);
    if (param) describe(param, setup);
  };
  draw();
}

/** @param {string} name */
export function openHelp(name) {
  subject = name;
  draw();
  card.showModal();
}

find("help-close", HTMLButtonElement).addEventListener("click", () => card.close());
// The card's content fills it, so a click on the card itself is one beside it.
card.addEventListener("click", (event) => event.target === card && card.close());
