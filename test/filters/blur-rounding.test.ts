import { describe, test } from 'vitest';
import type { Size } from '../../src/core/image.js';
import { checkBlur } from '../support/check-blur.js';
import { draw, INTEGER_TYPES, paint, WHITE } from '../support/images.js';
import { cycle, range } from '../support/random.js';

type IntegerType = (typeof INTEGER_TYPES)[number];

/**
 * An image of the window's size whose channels total just under, at and just over a tie between
 * `level` and the next. With a wrapping border, every window has those totals.
 */
function nearTie(window: Size, dtype: IntegerType, level: number, alpha?: number) {
  const raised = Math.ceil((window.width * window.height) / 2) - 1;
  return paint({ ...window, dtype, channels: alpha ? 4 : 3 }, (x, y, channel) =>
    alpha && channel === 3 ? alpha : level + Number(y * window.width + x < raised + channel),
  );
}

const WINDOWS = [
  ...range(2, 40).map((width) => ({ width, height: 1 })),
  ...range(2, 33).map((side) => ({ width: side, height: side + (side % 3 === 0 ? 1 : 0) })),
  ...[127, 128, 129, 255, 256, 257, 258].map((width) => ({ width, height: 1 })),
];

// 8-bit means step from row to row in 16-bit lanes while they fit, which ends between these sizes.
test('8-bit means are exact at the steepest steps, on either side of the 16-bit limit', async () => {
  const squares = range(44, 76).map((side) => ({ width: side, height: side }));
  const flat = [42, 43, 64, 65, 85, 86, 127, 128, 129].flatMap((width) =>
    [1, 2].map((height) => ({ width, height })),
  );
  const tall = [254, 255, 256].flatMap((height) => [1, 31, 32, 64].map((width) => ({ width, height })));
  for (const [index, window] of [...squares, ...flat, ...tall].entries()) {
    // Whole rows turn from black to white and back. The noisy one leaves every remainder.
    const image = paint({ width: 70, height: 7, channels: cycle([1, 3, 2, 4], index) }, (x, y, channel) =>
      y === 3 ? (97 * x * x + 31 * channel) % 256 : 255 * ((y + index) % 2),
    );
    await checkBlur(image, { window, border: cycle(['wrap', 'constant', 'replicate'] as const, index) });
  }
});

test('8-bit means round half up on rows that fill a vector', async () => {
  for (const [index, side] of [
    2, 3, 4, 15, 16, 31, 32, 53, 54, 90, 401, 2900, 2901, 2902, 2903, 4103,
  ].entries()) {
    const level = cycle([254, 253, 0], index);
    const image = paint({ width: 66, height: 4 }, (x, y) => level + ((x + y) % 2));
    await checkBlur(image, { window: { width: side, height: side }, border: 'wrap' });
  }
});

describe.for(INTEGER_TYPES)('%s means round half up', (dtype) => {
  const white = WHITE[dtype];
  // A reciprocal errs most on the largest sums, and rounding to even shows only on even levels.
  const levelFor = (index: number) => cycle([white - 1, white - 2, white - 1, 0, white >> 1], index);

  test('at near ties over many areas', async () => {
    for (const [index, window] of WINDOWS.entries())
      await checkBlur(nearTie(window, dtype, levelFor(index)), { window, border: 'wrap' });
  });

  test('at near ties weighted by alpha', async () => {
    for (const [index, window] of WINDOWS.filter(({ width }) => width <= 24).entries()) {
      const image = nearTie(window, dtype, levelFor(index), cycle([white, 1, white - 2], index));
      await checkBlur(image, { window, border: 'wrap', alpha: 'weighted' });
    }
  });

  test('where unequal alphas put the quotient a hair from a tie', async () => {
    // Two neighbours differ by one level, and their alphas by -1, 0 or 1.
    const image = paint({ width: 2, height: 150, channels: 2, dtype }, (x, y, channel) =>
      channel === 0 ? levelFor(y) + x : white - 1 - Math.floor(y / 3) + x * ((y % 3) - 1),
    );
    for (const width of [2, 254, 32_766])
      await checkBlur(image, { window: { width, height: 1 }, border: 'wrap', alpha: 'weighted' });
  });

  // On a checkerboard of two levels, each even area is a tie and each odd one as near as it can be.
  const checkerboard = (size: Size, channels: number, level: number) =>
    paint({ ...size, channels, dtype }, (x, y, channel) =>
      channels === 2 && channel === 1 ? white : level + ((x + y) % 2),
    );

  test('at every area that clipping leaves', async () => {
    for (const [index, side] of [7, 60, 97].entries()) {
      const window = { width: side, height: side + 1 };
      await checkBlur(checkerboard(window, 1, levelFor(index)), { window, border: 'clip' });
      await checkBlur(checkerboard(window, 2, levelFor(index)), {
        window,
        border: 'clip',
        alpha: 'weighted',
      });
    }
  });

  test('at near ties in areas up to the largest', async () => {
    const sides = [
      90, 91, 181, 255, 256, 401, 1023, 1024, 2047, 2901, 2903, 4095, 4103, 4105, 8191, 32_766, 32_767,
    ];
    for (const [index, side] of sides.entries()) {
      for (const channels of [1, 2]) {
        const image = checkerboard({ width: 18, height: 2 }, channels, levelFor(index));
        await checkBlur(image, { window: { width: side, height: side }, border: 'wrap', alpha: 'weighted' });
      }
    }
  });

  test('where sums pass 2^15, 2^16, 2^24, 2^31, 2^32 and 2^53', async () => {
    for (const [channels, largest] of [
      [1, white],
      [2, white * white],
    ]) {
      for (const bits of [15, 16, 24, 31, 32, 53]) {
        const side = Math.floor(Math.sqrt(2 ** bits / largest));
        for (const width of [side, side + 1, side + 2].filter((each) => side >= 1 && each <= 32_767)) {
          for (const fill of ['white', 'bright'] as const) {
            const image = draw({ width: 17, height: 2, channels, dtype, fill });
            await checkBlur(image, { window: { width, height: width }, alpha: 'weighted' });
          }
        }
      }
    }
  });
});
