import type { Image } from '../../../src/core/image.js';
import { planeOf } from './gray.js';
import { windowSummer } from './windows.js';

/** Gauss–Jordan elimination. Each row ends with its right-hand side. */
function solve(rows: number[][]) {
  for (const [pivot, row] of rows.entries()) {
    for (const other of rows.filter((each) => each !== row)) {
      const factor = other[pivot] / row[pivot];
      for (let column = 0; column < row.length; column++) other[column] -= factor * row[column];
    }
  }
  return rows.map((row, index) => row.at(-1) / row[index]);
}

/** The filter of one channel as the paper states it, unrounded. `epsilon` is in the guide's units. */
export function guidedChannel(image: Image, channel: number, guide: Image, radius: number, epsilon: number) {
  const side = 2 * radius + 1;
  const sumsOf = windowSummer(image, { width: side, height: side }, 'reflect101');
  const mean = (plane) => sumsOf(plane).map((sum) => sum / side ** 2);
  const covariance = (one, other) => {
    const [first, second] = [mean(one), mean(other)];
    return mean(one.map((value, at) => value * other[at])).map((value, at) => value - first[at] * second[at]);
  };
  const p = planeOf(image, channel);
  const g = (guide.channels < 3 ? [0] : [0, 1, 2]).map((index) => planeOf(guide, index));
  const system = g.map((one) => [...g, p].map((other) => covariance(one, other)));
  const slopes = Array.from(p, (_, at) =>
    solve(system.map((row, i) => row.map((entry, j) => entry[at] + (i === j ? epsilon : 0)))),
  );
  const meanG = g.map(mean);
  const b = mean(p).map((value, at) => value - slopes[at].reduce((sum, a, i) => sum + a * meanG[i][at], 0));
  const meanA = g.map((_, i) => mean(p.map((_, at) => slopes[at][i])));
  return mean(b).map((value, at) => value + meanA.reduce((sum, a, i) => sum + a[at] * g[i][at], 0));
}
