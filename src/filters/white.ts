import { type Image, isFloat, shapeOf, whiteOf } from '../core/image.js';
import type { Computation } from '../engine/computation.js';
import { invalidOption } from './options/option.js';
import { number } from './options/scalars.js';

export const range = number({
  minimum: 1e-30,
  maximum: 1e100,
  description:
    'The value of white. The default is 255 or 65,535 for an integer image, and 1 for any other whose samples lie within 0..1.',
});

/** The value of white in an image, given the option `range`. */
export async function whiteIn(
  image: Image,
  given: number | undefined,
  computation: Computation,
  name?: string,
): Promise<number> {
  if (given !== undefined) return given;
  const { dtype } = shapeOf(image);
  if (!isFloat(dtype)) return whiteOf(dtype);
  const { least, most } = await computation.extentOf(image, name);
  if (least >= 0 && most <= 1) return 1;
  throw invalidOption(
    `The ${name ?? 'image'}'s samples run from ${least} to ${most}, so give range, the value of white.`,
  );
}
