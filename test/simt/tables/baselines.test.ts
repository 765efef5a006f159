import { expect, test } from 'vitest';
import { buildProgram } from '../program.js';
import { BASELINES, SCANS } from './measure.js';

const bench = await buildProgram('bench', ['bench/gpu/bench.cu']);

// Either side of a warp, a square, a block and a stretch.
test.for([
  ['1x1', { residentBlocks: 1 }],
  ['33x31', { residentBlocks: 1, schedule: 'reverse' }],
  ['1100x7', { residentBlocks: 2, schedule: 'shuffled', seed: 2 }],
  ['5x517', { residentBlocks: 3, schedule: 'reverse' }],
  ['259x65', { residentBlocks: 5, schedule: 'shuffled', seed: 3 }],
] as const)('every baseline equals brute force at %s, with no race', ([size, schedule]) => {
  const { status, stdout, reports } = bench([size, 'all', 1], ['configure', schedule]);
  const right = [...stdout.matchAll(/^\| (\S+) .* right \|$/gm)].map(([, name]) => name);
  for (const name of [...BASELINES, ...SCANS])
    expect(
      right.filter((each) => each === name),
      name,
    ).toHaveLength(2);
  expect({ status, reports }).toEqual({ status: 0, reports: [] });
});

test('reduce-then-scan, with several stretches to a block', () => {
  const { status, reports } = bench(['1050x1001', 'reduce-then-scan', 1]);
  expect({ status, reports }).toEqual({ status: 0, reports: [] });
});
