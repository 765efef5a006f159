import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Image } from '../../src/core/image.js';
import { integral } from '../../src/filters/integral.js';
import type { IntegralOptions } from '../../src/index.js';
import { expectArray } from '../support/compare.js';
import { onEveryEngine } from '../support/engines.js';
import {
  draw,
  holdsFloats,
  PIXEL_FORMATS,
  paint,
  recipes,
  tallEnoughForBands,
  WHITE,
} from '../support/images.js';
import { cycle, forAll, range } from '../support/random.js';
import { summedAreaTable } from '../support/reference/integral.js';

function check(image: Image, options: IntegralOptions) {
  const expected = summedAreaTable(image, options);
  const tolerance = holdsFloats(image) ? { absolute: 1e-9, relative: 1e-11 } : {};
  return onEveryEngine(integral, image, options, (table) => expectArray(table, expected, tolerance));
}

const KINDS: IntegralOptions[] = [
  { table: 'sum' },
  { table: 'squares' },
  { table: 'tilted' },
  { table: 'sum', axis: 'rows' },
  { table: 'sum', axis: 'columns' },
  { table: 'squares', axis: 'rows' },
  { table: 'squares', axis: 'columns' },
];

describe('integral equals brute force', () => {
  test('with any options', () => {
    const options = fc.record({
      padded: fc.boolean(),
      gray: fc.boolean(),
      dtype: fc.constantFrom(undefined, undefined, 'uint64', 'float64'),
    });
    return forAll(
      fc.tuple(recipes(70, 40), fc.constantFrom(...KINDS), options),
      400,
      ([recipe, kind, rest]) => {
        const image = draw(recipe);
        return check(image, { ...kind, ...rest, ...(holdsFloats(image) && { dtype: undefined }) });
      },
    );
  });

  test.for(PIXEL_FORMATS)('at every width from 1 to 130: $dtype × $channels', async (format) => {
    for (const width of range(1, 130)) {
      const image = draw({ ...format, width, height: 3, seed: width });
      await check(image, { padded: width % 3 > 0 });
      if (format.dtype === 'uint8') await check(image, { ...cycle(KINDS, width), gray: width % 5 < 2 });
    }
  });

  test.for(PIXEL_FORMATS)('on white, on black and on long rows: $dtype × $channels', async (format) => {
    const images = [
      draw({ ...format, width: 270, height: 4, fill: 'white' }),
      draw({ ...format, width: 3, height: 270, fill: 'white' }),
      draw({ ...format, width: 35, height: 4, fill: 'black' }),
      draw({ ...format, width: Math.ceil(8300 / format.channels), height: 3, fill: 'bright' }),
    ];
    for (const image of images) for (const kind of KINDS) await check(image, kind);
  });

  test.for([
    [{ dtype: 'uint8', width: 701 }, {}],
    [{ dtype: 'uint8', width: 29, fill: 'white' }, { padded: false }],
    [{ dtype: 'uint8', width: 333, channels: 3 }, {}],
    [{ dtype: 'uint8', width: 640, channels: 4 }, { table: 'squares' }],
    [{ dtype: 'uint8', width: 2500 }, { table: 'tilted' }],
    [
      { dtype: 'uint16', width: 901, channels: 3 },
      { table: 'tilted', padded: false },
    ],
    [{ dtype: 'uint8', width: 515, channels: 2 }, { axis: 'columns' }],
    [{ dtype: 'uint16', width: 515 }, { axis: 'rows' }],
    [
      { dtype: 'uint16', width: 1000 },
      { table: 'squares', dtype: 'float64' },
    ],
    [{ dtype: 'float32', width: 300, channels: 3 }, { table: 'squares' }],
    [{ dtype: 'float64', width: 777 }, {}],
  ] as const)('across bands of rows: %j %j', ([recipe, options]) =>
    check(draw(tallEnoughForBands(recipe)), options),
  );

  test('across bands of rows, from colour to grey', () =>
    check(draw({ ...tallEnoughForBands({ width: 600 }), channels: 3 }), { gray: true }));

  // Large outputs may be written past the cache, by code of their own.
  test('in a table of 16 MB', () => check(draw({ width: 1183, height: 1181, channels: 3 }), {}));

  test.for([
    [{ dtype: 'uint8', width: 257, height: 257 }, 'squares', 'uint32'],
    [{ dtype: 'uint8', width: 258, height: 258 }, 'squares', 'uint64'],
    [{ dtype: 'uint16', width: 65_537, height: 1 }, 'sum', 'uint32'],
    [{ dtype: 'uint16', width: 257, height: 257 }, 'sum', 'uint64'],
    [{ dtype: 'uint16', width: 256, height: 256 }, 'tilted', 'uint32'],
    [{ dtype: 'uint16', width: 200, height: 420 }, 'tilted', 'uint64'],
  ] as const)('either side of 2^32: %j of %s is %s', async ([recipe, table, dtype]) => {
    const image = draw({ ...recipe, fill: 'white' });
    await check(image, { table });
    await onEveryEngine(integral, image, { table }, (result) => expect(result.dtype).toBe(dtype));
  });
});

test.for([
  { past: '2^31', side: 2903, dtype: 'uint8', table: 'sum' },
  { past: '2^32', side: 4105, dtype: 'uint8', table: 'sum' },
  { past: '2^53', side: 1451, dtype: 'uint16', table: 'squares' },
] as const)('totals of white are exact past $past', ({ side, dtype, table }) => {
  const samples = new (dtype === 'uint8' ? Uint8Array : Uint16Array)(side * side).fill(WHITE[dtype]);
  const term = BigInt(WHITE[dtype]) ** (table === 'squares' ? 2n : 1n);
  const image = { width: side, height: side, channels: 1, data: samples };
  return onEveryEngine(integral, image, { table }, ({ data }) => {
    const isWrong = (X: number, Y: number) => BigInt(data[Y * (side + 1) + X]) !== term * BigInt(X * Y);
    expect(range(0, side).filter((step) => isWrong(step, side) || isWrong(side, step))).toEqual([]);
  });
});

test.for([
  [{}, [0, 0, 0, 0, 0, 1, 3, 6, 0, 5, 12, 21]],
  [{ padded: false }, [1, 3, 6, 5, 12, 21]],
  [{ table: 'squares', padded: false }, [1, 5, 14, 17, 46, 91]],
  [{ table: 'tilted' }, [0, 0, 0, 0, 0, 1, 2, 3, 1, 7, 11, 11]],
  [{ axis: 'rows' }, [1, 3, 6, 4, 9, 15]],
  [{ axis: 'columns' }, [1, 2, 3, 5, 7, 9]],
] as const)('the table of 1 2 3 / 4 5 6 with %j', ([options, entries]) => {
  const image = paint({ width: 3, height: 2 }, (x, y) => 3 * y + x + 1);
  return onEveryEngine(integral, image, options, ({ data }) => expect([...data]).toEqual(entries));
});
