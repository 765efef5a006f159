// From text and bytes to the values that a library caller would pass. Judging them is the options' job.
import { quote, SatboxError } from '../../../src/core/errors.js';
import type { Rect } from '../../../src/core/image.js';
import type { Limits } from '../../../src/core/limits.js';
import type { Sliced } from '../../../src/core/slices.js';
import { decodeText } from '../../../src/core/text.js';
import { invalidOption } from '../../../src/filters/options/option.js';
import { readNpyRects } from '../../../src/image/npy/rects.js';
import { formatOf } from '../../../src/image/sniff.js';
import { parseJson } from './json.js';

/** A query parameter's text, or a part's bytes. */
export type Spelt = string | Buffer;

const LONGEST_SCALAR = 4096;

export function readText(spelt: Spelt, name: string): string {
  if (spelt.length > LONGEST_SCALAR)
    throw invalidOption(`${name} is ${spelt.length} bytes long, which no value of it is.`);
  return typeof spelt === 'string' ? spelt : decodeText(spelt);
}

/** `x,y,width,height`. */
export function readRect(spelt: Spelt): Rect {
  const text = readText(spelt, 'rect');
  const numbers = text
    .split(',', 5)
    .map((item) => (/^[+-]?\d+$/.test(item.trim()) ? Number(item) : Number.NaN));
  if (numbers.length !== 4 || numbers.some(Number.isNaN)) {
    throw invalidOption(`rect must be four integers, x,y,width,height, not ${quote(text)}.`);
  }
  const [x, y, width, height] = numbers as [number, number, number, number];
  return { x, y, width, height };
}

export function readFile(spelt: Spelt, name: string): Buffer {
  if (typeof spelt === 'string') throw invalidOption(`${name} is a file, so it must be a part of a form.`);
  return spelt;
}

/** JSON, or an N×4 NPY array. */
export function* readRectsFile(spelt: Spelt, name: string, limits: Limits): Sliced<unknown> {
  const bytes = readFile(spelt, name);
  if (formatOf(bytes) !== 'npy') return yield* parseJson(bytes, name, limits);
  try {
    return yield* readNpyRects(bytes, limits);
  } catch (error) {
    // It is the option that is at fault here, not the image.
    throw error instanceof SatboxError && error.code !== 'job-too-large'
      ? invalidOption(`${name}: ${error.message}`)
      : error;
  }
}
