import { expect, test } from 'vitest';
import { inSlices } from '../../src/core/slices.js';
import { detectionsOf } from '../../src/filters/cascade/grouping.js';
import { randomStream, range } from '../support/random.js';
import { grouped } from './reference.js';

test.for(range(1, 12))('equals the comparison of every pair, with seed %i', async (seed) => {
  const random = randomStream(seed);
  const below = (most) => Math.floor(random() * most);
  const candidates = range(1, 40).flatMap(() => {
    const [x, y, size] = [below(200), below(200), 10 + below(70)];
    const near = (value) => value + below(size / 3);
    return range(0, below(20)).map(() => ({ x: near(x), y: near(y), width: near(size), height: near(size) }));
  });
  const [image, minNeighbors] = [{ width: 240, height: 240 }, seed % 4];
  const expected = grouped(candidates, minNeighbors, image);
  expect(expected.length).toBeGreaterThan(3);
  expect(await inSlices(detectionsOf(candidates, minNeighbors, image))).toEqual(expected);
});

// Compared in pairs, either would take many minutes.
test.for([
  ['one dense cluster', 1, 2000, 1],
  ['pairs far apart', 50, 20, 50_000],
])('copes with 100,000 candidates in %s', async ([, spacing, side, groups]) => {
  const candidates = range(0, 99_999).map((index) => ({
    x: ((index >> 1) % 250) * spacing + (index % 2),
    y: Math.floor(index / 500) * spacing,
    width: side,
    height: side,
  }));
  const detections = await inSlices(detectionsOf(candidates, 1, { width: 20_000, height: 20_000 }));
  expect(detections.length).toBe(groups);
  expect(detections[0].neighbors).toBe(100_000 / groups);
});
