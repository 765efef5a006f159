import { type Image, type ImageShape, isFloat } from '../core/image.js';
import { MOST_IMMEDIATE_RECTS, type NativeEngine } from '../engine/addon.js';
import { Kept } from '../engine/kept.js';
import { isInside, rectAt, rectCount } from './options/rects.js';

const MOST_VALUES = 4 * MOST_IMMEDIATE_RECTS;
// Shared by all calls, since none pauses. A fresh buffer would cost more than the look-ups.
const memory = new ArrayBuffer(5 * 8 * MOST_VALUES);
const offsetOf = (column: number): number => column * 8 * MOST_VALUES;

/**
 * The JSON of `regions` for up to MOST_IMMEDIATE_RECTS rectangles, or nothing unless they are all inside an
 * integer image whose tables are kept on the host.
 */
export function regionsAtOnce(
  cpu: NativeEngine,
  image: Image,
  shape: ImageShape,
  numbers: readonly number[],
): string | undefined {
  const kept = Kept.of(image)?.tables;
  if (!kept || isFloat(shape.dtype)) return undefined;
  const rects = new Int32Array(memory, offsetOf(4), numbers.length);
  rects.set(numbers);
  for (let index = 0; index < rectCount(rects); index++)
    if (!isInside(rectAt(rects, index), shape)) return undefined;

  const { width, height, channels } = shape;
  const length = rectCount(rects) * channels;
  const sum = new BigUint64Array(memory, offsetOf(0), length);
  const sumSquares = new BigUint64Array(memory, offsetOf(1), length);
  const mean = new Float64Array(memory, offsetOf(2), length);
  const variance = new Float64Array(memory, offsetOf(3), length);
  if (!cpu.lookUp({ kind: 'regions', image, gray: false, rects, sum, sumSquares, mean, variance, kept }))
    return undefined;

  let records = '';
  for (let index = 0; index < rectCount(rects); index++) {
    const rect = rectAt(rects, index);
    const list = (values: BigUint64Array | Float64Array): string => {
      let text = `[${values[index * channels]}`;
      for (let channel = 1; channel < channels; channel++) text += `,${values[index * channels + channel]}`;
      return `${text}]`;
    };
    records += `${index ? ',' : ''}{"x":${rect.x},"y":${rect.y},"width":${rect.width},"height":${rect.height},"area":${rect.width * rect.height}`;
    records += `,"sum":${list(sum)},"sumSquares":${list(sumSquares)},"mean":${list(mean)},"variance":${list(variance)}}`;
  }
  return `{"width":${width},"height":${height},"channels":${channels},"regions":[${records}]}`;
}
