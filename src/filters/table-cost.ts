import { type ImageShape, imageBytes, sampleCount } from '../core/image.js';
import type { Cost } from './operation.js';

/** The grey copy of a colour image. That of a float image is float64. */
export function grayBytes(shape: ImageShape): number {
  if (shape.channels === 1) return 0;
  return imageBytes({ ...shape, channels: 1, dtype: shape.dtype === 'float32' ? 'float64' : shape.dtype });
}

/** The cost of a job that holds `tables` whole tables at once, at the widest entry they might need. */
export function tableCost(shape: ImageShape, gray: boolean, tables: number, resultBytes: number): Cost {
  const rowBytes = 8 * (shape.width + 1) * (gray ? 1 : shape.channels);
  return {
    resultBytes,
    scratchBytes: tables * rowBytes * (shape.height + 1) + (gray ? grayBytes(shape) : 0),
    bandBytes: 4 * rowBytes,
    // Four look-ups for each 8 bytes of the result.
    work: tables * sampleCount(shape) + resultBytes / 2,
  };
}

/** One band's memory for some sliding windows: each has a row of sums with margins and a blank row. */
export function slidingBytes(rowLength: number, windows: number): number {
  return 8 * rowLength * (4 * windows + 1);
}

/** A list of rectangles is held as given, clipped, and as the engine's own copy. */
export function withRects(cost: Cost, rects: Int32Array): Cost {
  return { ...cost, scratchBytes: cost.scratchBytes + 3 * rects.byteLength };
}
