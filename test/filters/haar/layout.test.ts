import fc from 'fast-check';
import { expect, test } from 'vitest';
import { featureCount } from '../../../src/filters/haar/types.js';
import { haarFeatures, haarLayout } from '../../../src/index.js';
import { draw } from '../../support/images.js';
import { between, forAll } from '../../support/random.js';
import { everyFeature, FEATURE_TYPES } from '../../support/reference/haar.js';

const windows = fc.record({ width: between(1, 7), height: between(1, 7) });

test('haar/layout lists every feature that fits, and the count foretells them', () =>
  forAll(fc.tuple(windows, fc.shuffledSubarray(FEATURE_TYPES, { minLength: 1 })), 40, ([window, types]) => {
    const expected = everyFeature(window, types);
    expect(haarLayout({ window, types }).features).toEqual(expected);
    expect(featureCount(window, types)).toBe(expected.length);
  }));

test('a 24×24 window has 162,336 features', () => {
  expect(featureCount({ width: 24, height: 24 }, FEATURE_TYPES)).toBe(162_336);
});

test('sent back as features, the layout gives the same columns', async () => {
  const image = draw({ width: 9, height: 7, channels: 3 });
  const byType = await haarFeatures(image);
  const byLayout = await haarFeatures(image, haarLayout({ window: '9x7' }));
  expect([...byLayout.data].map((value) => BigInt(value))).toEqual([...byType.data]);
});

test('a layout that is too large or has no window is refused', () => {
  expect(() => haarLayout({ window: 500 })).toThrow(/The layout would take .*SATBOX_MAX_RESULT_BYTES/);
  expect(() => haarLayout({} as never)).toThrow(/^window must be a side/);
});
