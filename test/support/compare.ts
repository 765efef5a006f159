import { expect } from 'vitest';
import { bytesOf, dtypeOf, type NumberArray } from '../../src/core/arrays.js';
import { type ErrorCode, SatboxError } from '../../src/core/errors.js';

/** With neither given, the values must be equal. */
export interface Tolerance {
  readonly absolute?: number;
  readonly relative?: number;
}

/** Names the first element that differs. Far quicker than `toEqual` on a large array. */
export function expectValues(actual: NumberArray, expected: NumberArray, tolerance: Tolerance = {}) {
  const [got, wanted] = [actual, expected].map((array) => `${array.length} of ${dtypeOf(array)}`);
  if (got !== wanted) expect.fail(`got ${got}, expected ${wanted}`);
  if (bytesOf(actual).equals(bytesOf(expected))) return;
  const { absolute = 0, relative = 0 } = tolerance;
  for (let index = 0; index < expected.length; index++) {
    const [value, truth] = [actual[index], expected[index]];
    if (value === truth) continue;
    const near =
      typeof truth === 'number' && Math.abs(Number(value) - truth) <= absolute + relative * Math.abs(truth);
    if (!near) expect.fail(`element ${index} is ${value}, expected ${truth}`);
  }
}

interface Shaped {
  readonly shape: readonly number[];
  readonly data: NumberArray;
}

export function expectArray(actual: Shaped & { dtype: string }, expected: Shaped, tolerance?: Tolerance) {
  const [got, wanted] = [
    `${actual.dtype} [${actual.shape}]`,
    `${dtypeOf(expected.data)} [${expected.shape}]`,
  ];
  if (got !== wanted) expect.fail(`got ${got}, expected ${wanted}`);
  expectValues(actual.data, expected.data, tolerance);
}

export async function expectRefusal(call: Promise<unknown>, code: ErrorCode, cause: RegExp) {
  await expect(call).rejects.toBeInstanceOf(SatboxError);
  await expect(call).rejects.toMatchObject({ code, message: expect.stringMatching(cause) });
}
