import fc from 'fast-check';
import { ARRAY_TYPES } from '../../src/core/arrays.js';
import { type Image, type Rect, SAMPLE_TYPES, type SampleType, type Size } from '../../src/core/image.js';
import { between, randomStream } from './random.js';

export const WHITE = { uint8: 255, uint16: 65_535, float32: 1, float64: 1 };
export const INTEGER_TYPES = ['uint8', 'uint16'] as const;
export const FLOAT_TYPES = ['float32', 'float64'] as const;

/** Each turns a random number into a share of white. */
const FILLS = {
  noise: (chance: number) => chance,
  /** Drives sums near their largest, without the symmetry of plain white. */
  bright: (chance: number) => 1 - chance / 16,
  /** A third black and a third white, so that alpha is often wholly clear. */
  harsh: (chance: number) => Math.min(Math.max(3 * chance - 1, 0), 1),
  white: () => 1,
  black: () => 0,
};

/** A recipe for an image, short enough to read in a failure report. */
export interface Recipe extends Size {
  readonly channels?: number;
  readonly dtype?: SampleType;
  readonly fill?: keyof typeof FILLS;
  readonly seed?: number;
}

export function paint(
  { width, height, channels = 1, dtype = 'uint8' }: Recipe,
  sampleAt: (x: number, y: number, channel: number) => number,
): Image {
  const data = new ARRAY_TYPES[dtype](width * height * channels);
  for (let y = 0, at = 0; y < height; y++)
    for (let x = 0; x < width; x++)
      for (let channel = 0; channel < channels; channel++) data[at++] = sampleAt(x, y, channel);
  return { width, height, channels, data };
}

export function draw(recipe: Recipe): Image {
  const { dtype = 'uint8', fill = 'noise', seed } = recipe;
  const [random, share, white] = [randomStream(seed), FILLS[fill], WHITE[dtype]];
  return paint(recipe, () => (white === 1 ? share(random()) : Math.round(white * share(random()))));
}

export function recipes(widest: number, tallest: number, least = 1): fc.Arbitrary<Required<Recipe>> {
  return fc.record({
    width: between(least, widest),
    height: between(least, tallest),
    channels: between(1, 4),
    dtype: fc.constantFrom(...SAMPLE_TYPES),
    fill: fc.constantFrom('noise', 'noise', 'noise', 'harsh', 'bright', 'white', 'black'),
    seed: fc.nat(999),
  });
}

/** Rectangles inside `bounds`: of any size, or all of the one given. */
export function scatter(bounds: Size, count: number, size?: Size, seed = 1): Rect[] {
  const random = randomStream(seed);
  const below = (end: number) => Math.floor(random() * end);
  return Array.from({ length: count }, () => {
    const { width, height } = size ?? { width: 1 + below(bounds.width), height: 1 + below(bounds.height) };
    return { x: below(bounds.width - width + 1), y: below(bounds.height - height + 1), width, height };
  });
}

export const whole = ({ width, height }: Size): Rect => ({ x: 0, y: 0, width, height });

export const holdsFloats = ({ data }: Image) => data instanceof Float32Array || data instanceof Float64Array;

/** Each type with each number of channels. */
export const PIXEL_FORMATS = SAMPLE_TYPES.flatMap((dtype) =>
  [1, 2, 3, 4].map((channels) => ({ dtype, channels })),
);

/** The CPU engine gives a band of rows at least 64k samples, so this many make work for seven threads. */
const SEVEN_BANDS = 7 * 65_536;

export function tallEnoughForBands(recipe: Omit<Recipe, 'height'>): Recipe {
  return { ...recipe, height: Math.ceil(SEVEN_BANDS / (recipe.width * (recipe.channels ?? 1))) + 3 };
}
