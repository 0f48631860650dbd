// A control for each kind of parameter.
import { post, set } from "./api.js";
import { begin, button, ink, make, offer } from "./dom.js";
import { fileTools } from "./files.js";
import { openHelp } from "./help.js";
import { knob } from "./knob.js";
import { controllerOf } from "./learned.js";
import { genericName, labelOf, titleOf, wordFor } from "./words.js";

/** @typedef {import("./types.js").Param} Param */
/** @typedef {import("./types.js").Editor} Editor */

/** Choosing one of these also chooses the voice that plays it. @type {Record<string, string>} */
const voiceOf = { "plugin.uri": "lv2", "samples.path": "sample" };

/** @param {Param} param @returns {Editor} */
function chooser(param) {
  const select = make("select", { id: `control-${param.name}`, "aria-label": labelOf(param.name) });
  select.addEventListener("change", () => {
    const voice = voiceOf[param.name];
    if (voice && select.value) post("params", { [param.name]: select.value, voice });
    else set(param.name, select.value);
  });
  return {
    style: `field ${param.kind}`,
    parts: [select, ...(param.kind === "file" ? fileTools(param.name) : [])],
    show: (now) => offer(select, now.choices ?? ["true", "false"], now.value, (choice) => wordFor(param, choice)),
  };
}

/** A list is typed, under a picture of it. @param {Param} param @returns {Editor} */
function typed(param) {
  const input = make("input", { id: `control-${genericName(param.name)}`, "aria-label": labelOf(param.name), spellcheck: "false" }), bars = make("canvas");
  input.addEventListener("input", () => input.classList.add("typing"));
  input.addEventListener("blur", () => input.classList.remove("typing"));
  input.addEventListener("change", () => set(param.name, input.value));
  // Leaving the field gives the letters back to the piano.
  input.addEventListener("keydown", (event) => event.key === "Enter" && input.blur());
  return {
    style: `field ${param.kind}`,
    parts: param.kind === "list" ? [bars, input] : [input],
    show(now) {
      const text = now.value.replaceAll(/\s*\n\s*/g, " ");
      if (!input.classList.contains("typing") && input.value !== text) input.value = text;
      const values = (now.value.match(/-?[\d.]+/g) ?? []).slice(0, 100).map(Number), { pen, width, height } = begin(bars);
      const low = Math.min(...values), span = Math.max(...values) - low || 1, step = width / values.length;
      pen.fillStyle = ink("brass");
      values.forEach((value, i) => pen.fillRect(i * step, height, step - 2, -2 - ((height - 2) * (value - low)) / span));
    },
  };
}

/** @param {Param} param @returns {import("./types.js").Control} */
export function control(param) {
  const editor = { number: knob, integer: knob, choice: chooser, switch: chooser, file: chooser }[param.kind] ?? typed;
  const { style, parts, show } = editor(param), badge = make("small");
  const title = button(titleOf(param), () => openHelp(param.name), { class: "title", title: param.help, "aria-label": `About ${labelOf(param.name)}` });
  const element = make("div", { class: style, "data-param": param.name }, title, ...parts, badge);
  return {
    element,
    show(params, setup) {
      const now = params.get(param.name) ?? param, controller = controllerOf(param.name, setup);
      show(now);
      element.classList.toggle("inactive", now.inactive !== "");
      element.classList.toggle("changed", now.value !== now.preset_value);
      badge.textContent = setup.learning === param.name ? "learning…" : controller ? `CC${controller}` : "";
    },
  };
}
