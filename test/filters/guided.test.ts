import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SAMPLE_TYPES, shapeOf } from '../../src/core/image.js';
import { guided } from '../../src/filters/guided.js';
import * as library from '../../src/index.js';
import { expectRefusal, expectValues } from '../support/compare.js';
import { onEveryEngine } from '../support/engines.js';
import { draw, holdsFloats, paint, recipes, tallEnoughForBands, WHITE } from '../support/images.js';
import { between, forAll, range } from '../support/random.js';
import { planeOf } from '../support/reference/gray.js';
import { guidedChannel } from '../support/reference/guided.js';

function check(image, options) {
  const { guide = image, radius, epsilon } = options;
  const [white, guideWhite] = [image, guide].map((each) => WHITE[shapeOf(each).dtype]);
  const expected = range(0, image.channels - 1).map((channel) =>
    image.hasAlpha && channel === image.channels - 1
      ? planeOf(image, channel)
      : guidedChannel(image, channel, guide, radius, epsilon * guideWhite ** 2).map((value) =>
          Math.min(Math.max(value, 0), white),
        ),
  );
  let first: typeof image.data;
  return onEveryEngine(guided, image, options, (result) => {
    for (const [channel, plane] of expected.entries()) {
      expectValues(planeOf(result, channel), plane, { absolute: holdsFloats(image) ? 1e-6 : 0.52 });
    }
    first ??= result.data.slice();
    if (!holdsFloats(image) && !holdsFloats(guide)) expectValues(result.data, first);
  });
}

const tuning = fc.record({
  radius: fc.oneof({ arbitrary: between(0, 9), weight: 8 }, between(89, 93)),
  epsilon: fc.constantFrom(1e-6, 1e-3, 0.01, 1),
});

describe('guided equals its definition, and integers are identical everywhere', () => {
  test('guiding itself', () =>
    forAll(fc.tuple(recipes(40, 20), tuning, fc.boolean()), 70, ([recipe, options, hasAlpha]) =>
      check({ ...draw(recipe), hasAlpha: hasAlpha && recipe.channels % 2 === 0 }, options),
    ));

  test('with a guide of any kind', () => {
    const guides = fc.record({
      channels: between(1, 4),
      dtype: fc.constantFrom(...SAMPLE_TYPES),
      seed: fc.nat(99),
    });
    return forAll(fc.tuple(recipes(40, 20), tuning, guides), 70, ([recipe, options, guide]) =>
      check(draw(recipe), { ...options, guide: draw({ ...recipe, fill: 'noise', ...guide }) }),
    );
  });

  test('at every width from 1 to 130', async () => {
    for (const width of range(1, 130)) await check(draw({ width, height: 3 }), { radius: 2, epsilon: 0.01 });
  });

  test('across bands of rows', () =>
    check(draw(tallEnoughForBands({ width: 701 })), { radius: 1, epsilon: 0.02 }));

  test('when a colour guide is in fact grey', () => {
    const gray = draw({ width: 30, height: 20 });
    return check(
      paint({ ...gray, channels: 3 }, (x, y) => gray.data[y * 30 + x]),
      { radius: 3, epsilon: 1e-8 },
    );
  });
});

test('an edge survives where a blur would smear it', async () => {
  const image = paint({ width: 40, height: 9 }, (x) => (x < 20 ? 20 : 230));
  const { data } = await library.guided(image, { radius: 4, epsilon: 1e-4 });
  expect([data[19], data[20]]).toEqual([20, 230]);
});

test('a bad guide is named', async () => {
  const image = draw({ width: 4, height: 3 });
  await expectRefusal(
    library.guided(image, { guide: draw({ width: 3, height: 4 }) }),
    'size-mismatch',
    /guide is 3×4/,
  );
  const guide = draw({ width: 4, height: 3, dtype: 'float32' });
  guide.data[5] = Number.NaN;
  await expectRefusal(library.guided(image, { guide }), 'non-finite-value', /guide's sample at x=1, y=1/);
});
