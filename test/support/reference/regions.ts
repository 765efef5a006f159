import type { Image, Rect, Size } from '../../../src/core/image.js';
import { holdsFloats } from '../images.js';

/** Calls `add` on each sample of one row of the rectangle, and totals the answers. */
function rowTotal(image: Image, rect: Rect, row: number, channel: number, add: (sample: number) => number) {
  const start = ((rect.y + row) * image.width + rect.x) * image.channels + channel;
  let total = 0;
  for (let step = 0; step < rect.width; step++) total += add(image.data[start + step * image.channels]);
  return total;
}

const itself = (sample: number) => sample;
const squared = (sample: number) => sample * sample;

/** The statistics of one channel. Integer sums are bigints, and a rectangle with no area is all zeros. */
export function statisticsOf(image: Image, rect: Rect, channel = 0) {
  const area = rect.width * rect.height || 1;
  const rows = (add: typeof itself) =>
    Array.from({ length: rect.height }, (_, row) => rowTotal(image, rect, row, channel, add));

  if (holdsFloats(image)) {
    const total = (add: typeof itself) => rows(add).reduce((sum, row) => sum + row, 0);
    // Measured from one of the samples, a flat rectangle is exactly flat.
    const origin = image.data[(rect.y * image.width + rect.x) * image.channels + channel];
    const shift = total((sample) => sample - origin) / area;
    const variance = total((sample) => squared(sample - origin - shift)) / area;
    return { sum: total(itself), sumSquares: total(squared), mean: total(itself) / area, variance };
  }
  const total = (add: typeof itself) => rows(add).reduce((sum, row) => sum + BigInt(row), 0n);
  const [sum, sumSquares] = [total(itself), total(squared)];
  const variance = Number(BigInt(area) * sumSquares - sum * sum) / (area * area);
  return { sum, sumSquares, mean: Number(sum) / area, variance };
}

/** The part of the rectangle that lies in the image. */
export function overlap({ x, y, width, height }: Rect, image: Size): Rect {
  const [left, top] = [Math.max(x, 0), Math.max(y, 0)];
  const [right, bottom] = [Math.min(x + width, image.width), Math.min(y + height, image.height)];
  return { x: left, y: top, width: Math.max(right - left, 0), height: Math.max(bottom - top, 0) };
}
