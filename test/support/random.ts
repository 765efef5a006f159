import fc from 'fast-check';

const SEED = 20_240_607;

/** A repeatable stream of numbers from 0 up to 1 (a 32-bit xorshift). */
export function randomStream(seed = 1) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** Checks a property on seeded cases. A failure reports the smallest case that fast-check can find. */
export function forAll<Case>(cases: fc.Arbitrary<Case>, numRuns: number, check: (each: Case) => unknown) {
  const property = fc.asyncProperty(cases, async (each) => void (await check(each)));
  return fc.assert(property, { seed: SEED, numRuns, includeErrorInReport: true });
}

export const between = (min: number, max: number) => fc.integer({ min, max });

/** The integers from `first` to `last`, both included. */
export const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** The items in turn, over and over. */
export const cycle = <Item>(items: readonly Item[], index: number) => items[index % items.length];
