import { element } from './dom.js';
import { SLIDER_RANGES } from './presets.js';

/** @import { Parameter } from './operations.js' */

const MANTISSAS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9];
const ROUND_NUMBERS = [-4, -3, -2, -1, 0, 1, 2].flatMap((power) =>
  MANTISSAS.map((digits) => Number(`${digits}e${power}`)),
);

/** @param {number} first @param {number} last @param {number} step @returns {number[]} */
function evenStops(first, last, step) {
  const length = Math.round((last - first) / step) + 1;
  return Array.from({ length }, (_, index) => Number((first + index * step).toFixed(6)));
}

/**
 * The values that a slider stops at: all of a short range, or a wide one on a log scale.
 * @param {Parameter} option
 * @returns {number[]}
 */
function stopsOf({ name, schema: { type, minimum = 0, maximum = Infinity } }) {
  const range = SLIDER_RANGES[name];
  if (!range && type !== 'integer' && type !== 'number') return [];
  if (!range && type === 'integer' && maximum - minimum <= 100) return evenStops(minimum, maximum, 1);
  const stops = range ? evenStops(...range) : [0, ...ROUND_NUMBERS];
  return stops.filter(
    (stop) => stop >= minimum && stop <= maximum && (type !== 'integer' || Number.isInteger(stop)),
  );
}

/**
 * A slider that writes to `field`, which holds the value and also takes any that the slider lacks.
 * @param {Parameter} option @param {HTMLInputElement} field @returns {HTMLInputElement[]} none if it is no number
 */
export function sliderFor(option, field) {
  const stops = stopsOf(option);
  if (stops.length < 2) return [];
  const slider = element('input', {
    type: 'range',
    max: String(stops.length - 1),
    ariaLabel: `${option.name} slider`,
  });
  /** @returns {void} */
  const follow = () => {
    const text = field.value || String(option.schema.default ?? '');
    const value = Number.parseFloat(text) || 0;
    slider.value = String(
      Math.max(
        0,
        stops.findLastIndex((stop) => stop <= value),
      ),
    );
    slider.ariaValueText = text || 'not set';
  };
  slider.addEventListener('input', () => {
    field.value = String(stops[slider.valueAsNumber]);
    field.dispatchEvent(new Event('input'));
  });
  field.addEventListener('input', follow);
  follow();
  return [slider];
}
