// A knob, with its number under it.
import { set } from "./api.js";
import { adjust, clamp, make } from "./dom.js";
import { numberField } from "./number.js";
import { endsOf, genericName, labelOf } from "./words.js";

const TRAVEL_PIXELS = 200, STEPS = 400;

/** @param {import("./types.js").Param} param @returns {import("./types.js").Editor} */
export function knob(param) {
  const { min, max, name, unit } = param, log = min > 0 && max / min >= 16, whole = param.kind === "integer";
  const [low, high] = endsOf(name), label = labelOf(name);
  const dial = make("div", {
    id: `control-${genericName(name)}`, class: "dial", role: "slider", tabindex: "0",
    "aria-label": label, "aria-description": `From ${low} to ${high}`, "aria-valuemin": `${min}`, "aria-valuemax": `${max}`,
  });
  const number = numberField({ label, min, max, unit, whole }, (to) => change(to), { tabindex: "-1", "aria-label": `${label}, as a number` });
  let turn = 0, from = 0, value = 0, presetValue = "";
  /** @param {number} to */
  const show = (to) => {
    value = to;
    turn = clamp(log ? Math.log(to / min) / Math.log(max / min) : (to - min) / (max - min), 0, 1);
    dial.style.setProperty("--turn", String(turn));
    dial.ariaValueNow = String(to);
    number.show(to);
  };
  /** @param {number} to */
  const change = (to) => {
    if (to === value) return;
    show(to);
    set(name, to);
  };
  /** @param {number} to */
  const turnTo = (to) => change(clamp(whole ? Math.round(to) : Number(to.toPrecision(4)), min, max));
  /** @param {number} share */
  const at = (share) => (log ? min * (max / min) ** share : min + Math.round(share * STEPS) * (max - min) / STEPS);
  const reset = () => {
    if (param.owner !== "player") return presetValue && change(Number(presetValue));
    show(Number(presetValue));
    return set(name, null);
  };
  adjust(dial, () => (from = turn), (event, start) => {
    const up = event.pointerType === "touch" ? 0 : start.clientY - event.clientY, pixels = event.clientX - start.clientX + up;
    if (pixels !== 0) turnTo(at(from + pixels / TRAVEL_PIXELS));
  });
  dial.addEventListener("keydown", (event) => {
    if (event.key === "Enter") number.input.focus();
    if (event.key === "Delete" || event.key === "Backspace") reset();
    const steps = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10, End: 1000, Home: -1000 }[event.key];
    if (steps === undefined) return;
    event.preventDefault();
    turnTo(whole && !log ? value + steps : at(clamp(turn + steps / (whole ? 20 : 100), 0, 1)));
  });
  dial.addEventListener("dblclick", reset);
  return {
    style: "knob",
    parts: [dial, make("div", { class: "ends", "aria-hidden": "true" }, make("span", {}, low), make("span", {}, high)), number.input],
    show(now) {
      presetValue = now.preset_value;
      show(Number(now.value));
    },
  };
}
