// Editors for the velocity and pedal curves. The knobs beside them do the same by keyboard.
import { set } from "./api.js";
import { adjust, begin, clamp, ink, make } from "./dom.js";

const PAD = 16;

/**
 * A curve that rises between two ends by a power. Places run from 0 to 1.
 * @typedef {object} Shape
 * @property {string[]} axes
 * @property {string[]} names the parameters of its low end, its high end and its power
 * @property {(value: number, end: number) => number[]} place of an end
 * @property {(x: number, y: number, end: number, other: number) => number} value of an end that is dragged there
 */

/** @param {Shape} shape @returns {import("./types.js").Control} */
function editor({ axes, names, place, value }) {
  const canvas = make("canvas", { class: "curve", role: "img", "aria-label": `${axes[1]} against ${axes[0]}` });
  let values = [0, 127, 1], grabbed = 0;
  /** @param {number} share of the way between the ends */
  const along = (share) => {
    const [[x0, y0], [x1, y1]] = [place(values[0], 0), place(values[1], 1)];
    return [x0 + share * (x1 - x0), y0 + share ** values[2] * (y1 - y0)];
  };
  const handles = () => [along(0), along(1), along(0.5)];
  const draw = () => {
    const { pen, width, height } = begin(canvas);
    /** @param {number[]} point @returns {[number, number]} */
    const pixel = ([x, y]) => [PAD + x * (width - 2 * PAD), height - PAD - y * (height - 2 * PAD)];
    pen.strokeStyle = ink("edge");
    pen.lineWidth = 1;
    pen.strokeRect(PAD, PAD, width - 2 * PAD, height - 2 * PAD);
    pen.fillStyle = ink("dim");
    pen.textAlign = "left";
    pen.fillText(axes[1], PAD, 11);
    pen.textAlign = "right";
    pen.fillText(axes[0], width - PAD, height - 3);
    pen.strokeStyle = ink("brass");
    pen.lineWidth = 2;
    pen.beginPath();
    for (const point of [[0, along(0)[1]], ...Array.from({ length: 65 }, (_, i) => along(i / 64)), [1, along(1)[1]]]) pen.lineTo(...pixel(point));
    pen.stroke();
    pen.fillStyle = ink("ivory");
    for (const handle of handles()) {
      pen.beginPath();
      pen.arc(...pixel(handle), 5, 0, 2 * Math.PI);
      pen.fill();
    }
  };
  /** @param {PointerEvent} event */
  const placeOf = (event) => {
    const box = canvas.getBoundingClientRect();
    return [clamp((event.clientX - box.left - PAD) / (box.width - 2 * PAD), 0, 1), clamp(1 - (event.clientY - box.top - PAD) / (box.height - 2 * PAD), 0, 1)];
  };
  adjust(canvas, (start) => {
    const [x, y] = placeOf(start), distances = handles().map(([hx, hy]) => Math.hypot(hx - x, hy - y));
    grabbed = distances.indexOf(Math.min(...distances));
  }, (event) => {
    const [x, y] = placeOf(event), low = along(0)[1], high = along(1)[1];
    values[grabbed] = grabbed < 2 ? value(x, y, grabbed, values[1 - grabbed]) : Number(clamp(-Math.log2(clamp((y - low) / (high - low || 1), 0.01, 1)), 0.25, 4).toFixed(2));
    set(names[grabbed], values[grabbed]);
    draw();
  });
  return {
    element: canvas,
    show(params) {
      values = names.map((name) => Number(params.get(name)?.value));
      draw();
    },
  };
}

export const velocityCurve = () => editor({
  axes: ["key velocity", "hammer"], names: ["touch.softest", "touch.loudest", "touch.curve"],
  place: (value, end) => [end, (value - 1) / 126],
  value: (_, y, end, other) => clamp(Math.round(1 + 126 * y), end ? other : 1, end ? 127 : other),
});

export const pedalCurve = () => editor({
  axes: ["pedal depth", "damper lift"], names: ["pedal.part_from", "pedal.full_from", "pedal.curve"],
  place: (value, end) => [value / 127, end],
  value: (x, _, end, other) => clamp(Math.round(127 * x), end ? other + 1 : 0, end ? 127 : other - 1),
});
