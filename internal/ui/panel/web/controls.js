// A control for each kind of parameter.
import { post, set } from "./api.js";
import { begin, clamp, drag, ink, make, offer } from "./dom.js";

/** @typedef {import("./types.js").Param} Param */
/** @typedef {{element: HTMLElement, show: (param: Param) => void}} Editor */

/** @param {Param} param */
function labelOf(param) {
  const words = param.name.replace(/.*\./, "").replace(/_(db|ms|hz|mm|mb|m|us|n|g)$/, "").replaceAll("_", " ");
  return words[0].toUpperCase() + words.slice(1) + (param.unit && param.unit.length < 6 && param.unit !== words ? `, ${param.unit}` : "");
}

/** @param {Param} param @param {string} title @returns {Editor} */
function knob(param, title) {
  const { min, max, name } = param, log = min > 0 && max / min >= 16, whole = param.kind === "integer";
  const dial = make("div", { class: "dial", role: "slider", tabindex: "0", "aria-label": name, "aria-valuemin": `${min}`, "aria-valuemax": `${max}` });
  const number = make("input", { inputmode: "decimal", "aria-label": `${name}, as a number` });
  let turn = 0, from = 0, value = 0;
  /** @param {number} to */
  const show = (to) => {
    value = to;
    turn = log ? Math.log(to / min) / Math.log(max / min) : (to - min) / (max - min);
    dial.style.setProperty("--turn", String(turn));
    dial.ariaValueNow = String(to);
    if (document.activeElement !== number) number.value = String(Number(to.toPrecision(5)));
  };
  /** @param {number} to */
  const change = (to) => {
    to = clamp(whole ? Math.round(to) : Number(to.toPrecision(4)), min, max);
    if (to === value) return;
    show(to);
    set(name, to);
  };
  /** @param {number} share */
  const at = (share) => (log ? min * (max / min) ** share : min + Math.round(share * 400) * (max - min) / 400);
  drag(dial, (event, start) => {
    if (event === start) from = turn;
    else change(at(from + (event.clientX - start.clientX + start.clientY - event.clientY) / 200));
  });
  dial.addEventListener("keydown", (event) => {
    const steps = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10, End: 1000, Home: -1000 }[event.key];
    if (steps === undefined) return;
    event.preventDefault();
    change(whole && !log ? value + steps : at(clamp(turn + steps / (whole ? 20 : 100), 0, 1)));
  });
  dial.addEventListener("dblclick", () => param.default && change(Number(param.default)));
  number.addEventListener("change", () => set(name, number.value.replace(",", ".")));
  return { element: make("div", { class: "knob" }, title, dial, number), show: (now) => show(Number(now.value)) };
}

/** @param {Param} param @param {string} title @returns {Editor} */
function chooser(param, title) {
  const select = make("select", { "aria-label": param.name });
  select.addEventListener("change", () => {
    const voice = { "plugin.uri": "lv2", "samples.path": "sample" }[param.name];
    if (voice && select.value) post("params", { [param.name]: select.value, voice });
    else set(param.name, select.value);
  });
  /** @param {string} choice */
  const label = (choice) => ({ "": "none", true: "on", false: "off" })[choice] ?? (param.kind === "file" ? choice.replace(/.*[/\\]/, "") : choice);
  return {
    element: make("div", { class: "field" }, title, select),
    show: (now) => offer(select, now.choices ?? ["true", "false"], now.value, label),
  };
}

/** A list is typed, under a picture of it. @param {Param} param @param {string} title @returns {Editor} */
function typed(param, title) {
  const input = make("input", { "aria-label": param.name, spellcheck: "false" }), bars = make("canvas");
  input.addEventListener("change", () => set(param.name, input.value));
  const element = make("div", { class: `field ${param.kind}` }, title, ...(param.kind === "list" ? [bars] : []), input);
  return {
    element,
    show(now) {
      if (document.activeElement !== input) input.value = now.value.replaceAll(/\s*\n\s*/g, " ");
      const values = (now.value.match(/-?[\d.]+/g) ?? []).slice(0, 100).map(Number), { pen, width, height } = begin(bars);
      const low = Math.min(...values), span = Math.max(...values) - low || 1, step = width / values.length;
      pen.fillStyle = ink("brass");
      values.forEach((value, i) => pen.fillRect(i * step, height, step - 2, -2 - ((height - 2) * (value - low)) / span));
    },
  };
}

/** @param {Param} param @returns {import("./types.js").Control} */
export function control(param, title = labelOf(param)) {
  const editor = { number: knob, integer: knob, choice: chooser, switch: chooser, file: chooser }[param.kind] ?? typed;
  const { element, show } = editor(param, title), learn = make("button", { class: "learn", "aria-label": `MIDI learn for ${param.name}` });
  let controller = 0;
  element.title = `${param.name}: ${param.help}`;
  if (editor !== typed && param.kind !== "file" && !/^plugin\.(uri|preset)$/.test(param.name)) element.append(learn);
  learn.addEventListener("click", () => post("learn", controller ? { controller } : { name: learn.ariaPressed === "true" ? "" : param.name }));
  return {
    element,
    show(params, setup) {
      show(params.get(param.name) ?? param);
      controller = Number(Object.keys(setup.learned).find((number) => setup.learned[number] === param.name) ?? 0);
      learn.textContent = controller ? `CC${controller} ×` : "learn";
      learn.ariaPressed = String(setup.learning === param.name);
    },
  };
}
