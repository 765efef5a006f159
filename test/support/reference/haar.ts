import type { Image, Rect, Size } from '../../../src/core/image.js';
import type { HaarFeature } from '../../../src/index.js';
import { statisticsOf } from './regions.js';

/** The column and row of each cell, in order. Odd cells count positive and even ones negative. */
const CELLS = {
  'type-2-x': { columns: [0, 1], rows: [0, 0] },
  'type-2-y': { columns: [0, 0], rows: [0, 1] },
  'type-3-x': { columns: [0, 1, 2], rows: [0, 0, 0] },
  'type-3-y': { columns: [0, 0, 0], rows: [0, 1, 2] },
  'type-4': { columns: [0, 1, 1, 0], rows: [0, 0, 1, 1] },
};

export type FeatureType = keyof typeof CELLS;
export const FEATURE_TYPES = Object.keys(CELLS) as FeatureType[];

/** The size of a feature with cells of this size. */
export function extentOf(type: FeatureType, cell: Size): Size {
  const { columns, rows } = CELLS[type];
  return { width: (Math.max(...columns) + 1) * cell.width, height: (Math.max(...rows) + 1) * cell.height };
}

/** The feature whose first cell is the given one. */
export function featureAt(type: FeatureType, { x, y, width, height }: Rect) {
  const { columns, rows } = CELLS[type];
  const rects = columns.map((column, cell) => ({
    x: x + column * width,
    y: y + rows[cell] * height,
    width,
    height,
    weight: cell % 2 ? 1 : -1,
  }));
  return { type, tilted: false, rects };
}

export function everyFeature(window: Size, types = FEATURE_TYPES) {
  const features: ReturnType<typeof featureAt>[] = [];
  for (const type of types) {
    const grid = extentOf(type, { width: 1, height: 1 });
    for (let y = 0; y < window.height; y++)
      for (let x = 0; x < window.width; x++)
        for (let height = 1; y + height * grid.height <= window.height; height++)
          for (let width = 1; x + width * grid.width <= window.width; width++)
            features.push(featureAt(type, { x, y, width, height }));
  }
  return features;
}

function uprightSum(gray: Image, left: number, top: number, { width, height }: Size) {
  let sum = 0;
  for (let y = top; y < top + height; y++)
    for (let x = left; x < left + width; x++) sum += gray.data[y * gray.width + x];
  return sum;
}

/** The 2·width·height pixels between two pairs of diagonals. The topmost is at left − 1, top. */
function tiltedSum(gray: Image, left: number, top: number, { width, height }: Size) {
  let sum = 0;
  for (let y = top; y < top + width + height; y++) {
    for (let x = left - height; x < left + width; x++) {
      const [downRight, downLeft] = [y - top + (x - left + 1), y - top - (x - left + 1)];
      if (downRight >= 0 && downRight < 2 * width && downLeft >= 0 && downLeft < 2 * height)
        sum += gray.data[y * gray.width + x];
    }
  }
  return sum;
}

export function featureValue(gray: Image, originX: number, originY: number, { tilted, rects }: HaarFeature) {
  const sumOf = tilted ? tiltedSum : uprightSum;
  let value = 0;
  for (const rect of rects) value += rect.weight * sumOf(gray, originX + rect.x, originY + rect.y, rect);
  return value;
}

/** A row of values for each window. */
export function featureRows(
  gray: Image,
  windows: Rect[],
  features: readonly HaarFeature[],
  normalize = false,
) {
  const values = new Float64Array(windows.length * features.length);
  let at = 0;
  for (const window of windows) {
    const divisor = normalize ? Math.sqrt(statisticsOf(gray, window).variance) : 1;
    for (const feature of features)
      values[at++] = divisor === 0 ? 0 : featureValue(gray, window.x, window.y, feature) / divisor;
  }
  return values;
}

export function asInt64(values: Float64Array) {
  const integers = new BigInt64Array(values.length);
  for (let at = 0; at < values.length; at++) integers[at] = BigInt(values[at]);
  return integers;
}
