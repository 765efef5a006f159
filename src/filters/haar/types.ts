import type { Size } from '../../core/image.js';
import { choices } from '../options/scalars.js';

/** Each type is a checkerboard of equal cells, so many wide and high. The top left cell counts negative. */
export const GRIDS = {
  'type-2-x': { width: 2, height: 1 },
  'type-2-y': { width: 1, height: 2 },
  'type-3-x': { width: 3, height: 1 },
  'type-3-y': { width: 1, height: 3 },
  'type-4': { width: 2, height: 2 },
} as const satisfies Record<string, Size>;

export type HaarType = keyof typeof GRIDS;
export const HAAR_TYPES = Object.keys(GRIDS) as HaarType[];

export const types = choices(HAAR_TYPES, {
  description: `Feature types between commas. The default is all five: \`${HAAR_TYPES.join(',')}\`.`,
});

/** Σ floor(n / cells) for n up to `side`: the ways to place and size a run of cells along one axis. */
function placements(side: number, cells: number): number {
  const largest = Math.floor(side / cells);
  return largest * (side + 1) - (cells * largest * (largest + 1)) / 2;
}

export function featureCount(window: Size, chosen: readonly HaarType[]): number {
  const count = ({ width, height }: Size): number =>
    placements(window.width, width) * placements(window.height, height);
  return chosen.reduce((total, type) => total + count(GRIDS[type]), 0);
}
