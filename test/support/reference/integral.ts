import type { Image, Size } from '../../../src/core/image.js';
import type { IntegralOptions } from '../../../src/index.js';
import { holdsFloats } from '../images.js';
import { grayOf, planeOf } from './gray.js';

function sumAlongRows(plane: Float64Array, width: number) {
  const sums = plane.slice();
  for (let at = 0; at < sums.length; at++) if (at % width > 0) sums[at] += sums[at - 1];
  return sums;
}

function sumDownColumns(plane: Float64Array, width: number) {
  const sums = plane.slice();
  for (let at = width; at < sums.length; at++) sums[at] += sums[at - width];
  return sums;
}

/** Entry X,Y of the padded table: the pixels with x < X and y < Y. */
function upright(plane: Float64Array, { width }: Size) {
  const sums = sumDownColumns(sumAlongRows(plane, width), width);
  return (X: number, Y: number) => (X === 0 || Y === 0 ? 0 : sums[(Y - 1) * width + X - 1]);
}

/** Entry X,Y of the padded table: the pixels with y < Y and |x − X + 1| ≤ Y − y − 1. */
function tilted(plane: Float64Array, { width }: Size) {
  const rows = sumAlongRows(plane, width);
  return (X: number, Y: number) => {
    let sum = 0;
    for (let y = 0; y < Y; y++) {
      const before = X - 1 - (Y - y - 1) - 1;
      const last = Math.min(X - 1 + (Y - y - 1), width - 1);
      if (last >= 0) sum += rows[y * width + last] - (before >= 0 ? rows[y * width + before] : 0);
    }
    return sum;
  };
}

function entriesOf(plane: Float64Array, size: Size, { table, axis = 'both' }: IntegralOptions) {
  const terms = table === 'squares' ? plane.map((value) => value * value) : plane;
  if (axis === 'both') return (table === 'tilted' ? tilted : upright)(terms, size);
  const sums = (axis === 'rows' ? sumAlongRows : sumDownColumns)(terms, size.width);
  return (X: number, Y: number) => sums[(Y - 1) * size.width + X - 1];
}

function defaultDtype(image: Image, { table, axis }: IntegralOptions) {
  if (holdsFloats(image)) return 'float64';
  const white = 256 ** image.data.BYTES_PER_ELEMENT - 1;
  const terms =
    axis === 'rows' ? image.width : axis === 'columns' ? image.height : image.width * image.height;
  return terms * (table === 'squares' ? white * white : white) < 2 ** 32 ? 'uint32' : 'uint64';
}

/** Adds in float64, so integer totals must stay under 2^53. */
export function summedAreaTable(image: Image, options: IntegralOptions = {}) {
  const source = options.gray ? grayOf(image) : image;
  const { width, height, channels } = source;
  const first = (options.padded ?? true) && (options.axis ?? 'both') === 'both' ? 0 : 1;
  const [rows, columns] = [height + 1 - first, width + 1 - first];
  const values = new Float64Array(rows * columns * channels);
  for (let channel = 0; channel < channels; channel++) {
    const entry = entriesOf(planeOf(source, channel), source, options);
    for (let Y = first, at = channel; Y <= height; Y++)
      for (let X = first; X <= width; X++, at += channels) values[at] = entry(X, Y);
  }
  const shape = channels === 1 ? [rows, columns] : [rows, columns, channels];
  const dtype = options.dtype ?? defaultDtype(image, options);
  if (dtype !== 'uint64') return { shape, data: dtype === 'uint32' ? new Uint32Array(values) : values };
  const data = new BigUint64Array(values.length);
  for (let at = 0; at < values.length; at++) data[at] = BigInt(values[at]);
  return { shape, data };
}
