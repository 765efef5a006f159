import { describe, expect, test } from 'vitest';
import { pyramidOf } from '../../src/filters/cascade/pyramid.js';
import { haarDetect } from '../../src/filters/haar/detect.js';
import { onEveryEngine } from '../support/engines.js';
import { draw, paint } from '../support/images.js';
import { currentXml, makeCascade, oldXml } from './cascades.js';
import { candidatesOf, grouped } from './reference.js';

/** Noise, with a flat patch and a faint one, whose windows are dropped. */
function scene(width, height, channels = 1) {
  const noise = draw({ width, height, channels, fill: 'harsh', seed: width });
  return paint({ width, height, channels }, (x, y, channel) => {
    const sample = noise.data[(y * width + x) * channels + channel];
    if (y > 14 || x < 12 || x > 40) return sample;
    return x < 26 ? 77 : 100 + sample / 10;
  });
}

async function expectBoxes(image, cascade, { xml = currentXml, eightBit = image, ...given } = {}) {
  const options = { scaleFactor: 1.3, minNeighbors: 0, ...given };
  const expected = grouped(candidatesOf(eightBit, cascade, options).candidates, options.minNeighbors, image);
  await onEveryEngine(haarDetect, image, { cascadeFile: xml(cascade), ...options }, (result) =>
    expect(result).toEqual({ width: image.width, height: image.height, detections: expected }),
  );
  return expected;
}

const KINDS = {
  stumps: {},
  trees: { nodesPerTree: 4 },
  tilted: { tilted: true },
  'tilted trees': { tilted: true, nodesPerTree: 2 },
  LBP: { lbp: true },
  'LBP trees': { lbp: true, nodesPerTree: 3 },
  'one stage': { stages: 1 },
};

describe.for(Object.entries(KINDS))('%s', ([name, recipe]) => {
  const seed = name.length;
  test('gives the candidates of the definition', async () => {
    const boxes = await expectBoxes(scene(60 + seed, 29), makeCascade({ ...recipe, seed }));
    expect(boxes.length).toBeGreaterThan(20);
  });
});

test('the old layout means the same', async () => {
  const cascade = makeCascade({ tilted: true, nodesPerTree: 3 });
  expect(await expectBoxes(scene(45, 30, 3), cascade, { xml: oldXml })).not.toEqual([]);
});

test('bands of a tall image join up, at both steps', async () => {
  const options = { scaleFactor: 2.1, maxSize: { width: 20, height: 20 } };
  const boxes = await expectBoxes(scene(27, 610), makeCascade({ tilted: true }), options);
  expect(new Set(boxes.filter(({ y }) => y > 500).map(({ height }) => height))).toContain(17);
});

test('rows end anywhere in a vector', async () => {
  for (const width of [9, 10, 31, 32, 39, 40, 41, 63, 64, 71, 73, 129])
    await expectBoxes(draw({ width, height: 10 }), makeCascade({ tilted: true, stages: 2 }));
});

test('the largest window keeps its sum of squares', async () => {
  const image = paint({ width: 262, height: 258 }, (x, y) => ((x * 7 + y * y) % 41 === 0 ? 0 : 255));
  const cascade = makeCascade({ window: { width: 256, height: 256 }, stages: 1, seed: 2 });
  cascade.stages[0].threshold = -10;
  expect(await expectBoxes(image, cascade)).toHaveLength(4);
});

test('candidates are merged', async () => {
  const boxes = await expectBoxes(scene(50, 40), makeCascade({ stages: 6 }), { minNeighbors: 1 });
  expect(boxes.some(({ neighbors }) => neighbors > 2)).toBe(true);
});

test('an image smaller than the window has nothing in it', async () => {
  for (const image of [scene(8, 30), scene(30, 7), scene(1, 1)])
    expect(await expectBoxes(image, makeCascade())).toEqual([]);
});

test.for([
  ['uint16', (sample) => Math.min(sample * 257 + 128, 65_535)],
  ['float32', (sample) => sample / 255],
  ['float64', (sample) => 3 * sample - 1000],
])('%s is scaled to 8 bits', async ([dtype, widen]) => {
  const eightBit = scene(44, 25);
  const image = paint({ ...eightBit, dtype }, (x, y) => widen(eightBit.data[y * 44 + x]));
  expect(await expectBoxes(image, makeCascade(), { eightBit })).not.toEqual([]);
});

describe('the pyramid', () => {
  const square = (side) => ({ width: side, height: side });
  const sides = (scaling) =>
    pyramidOf(square(60), square(20), { scaleFactor: 1.25, ...scaling }).map(({ box }) => box.width);

  test('grows the window while it fits, between the sizes', () => {
    expect(sides({})).toEqual([20, 25, 31, 39, 49]);
    expect(sides({ minSize: square(25), maxSize: square(39) })).toEqual([25, 31, 39]);
  });

  test('takes the nearest size if none is between', () =>
    expect(sides({ minSize: square(37), maxSize: square(37) })).toEqual([39]));

  test("leaves out the last row where OpenCV's stripes do", () => {
    const levels = pyramidOf({ width: 45, height: 50 }, square(20), { scaleFactor: 2 });
    expect(levels).toMatchObject([
      { width: 45, height: 50, step: 2, columns: 13, rows: 15 },
      { width: 22, height: 25, step: 1, columns: 3, rows: 6 },
    ]);
  });
});
