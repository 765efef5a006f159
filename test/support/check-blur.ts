import type { Image, Size } from '../../src/core/image.js';
import { blur } from '../../src/filters/blur.js';
import type { BlurOptions } from '../../src/index.js';
import { expectValues } from './compare.js';
import { onEveryEngine } from './engines.js';
import { holdsFloats } from './images.js';
import { boxMean } from './reference/blur.js';

/** Compares every engine with brute force. Float samples should be of the order of 1. */
export async function checkBlur(image: Image, options: BlurOptions & { window: Size }) {
  const { window, border, passes = 1, alpha } = options;
  let expected = image;
  for (let pass = 0; pass < passes; pass++)
    expected = boxMean(expected, window, border, alpha === 'weighted');
  const absolute = !holdsFloats(image) ? 0 : image.data instanceof Float32Array ? 2e-7 * passes : 1e-9;
  await onEveryEngine(blur, image, options, ({ data }) => expectValues(data, expected.data, { absolute }));
}
