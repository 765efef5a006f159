import type { NumberArray } from '../src/core/arrays.js';

export interface Agreement {
  readonly agrees: boolean;
  readonly summary: string;
}

/** Compares by value, since a peer may use another type of element. */
export function compare(ours: NumberArray, theirs: NumberArray, tolerance: number): Agreement {
  if (ours.length !== theirs.length) {
    return { agrees: false, summary: `DISAGREE: ${ours.length} values against ${theirs.length}` };
  }
  let differing = 0;
  for (let index = 0; index < ours.length; index++) {
    const gap = Math.abs(Number(ours[index]) - Number(theirs[index]));
    if (!(gap <= tolerance)) {
      return {
        agrees: false,
        summary: `DISAGREE: value ${index} is ${ours[index]} against ${theirs[index]}`,
      };
    }
    if (gap > 0) differing++;
  }
  return {
    agrees: true,
    summary: differing ? `${differing} of ${ours.length} differ, within ${tolerance}` : 'identical',
  };
}
