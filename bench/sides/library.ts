import type { NumberArray } from '../../src/core/arrays.js';
import { type Image, recycle } from '../../src/index.js';
import type { Input } from '../inputs.js';
import type { Runner, Side } from '../row.js';

type Result = { readonly data: NumberArray };

/** A library call, timed with its allocation. The last result is recycled first, as the service does. */
export function library(name: string, input: Input, call: (image: Image) => Promise<Result>): Side {
  async function open(): Promise<Runner> {
    const image = input();
    let last = await call(image);
    return {
      async run(): Promise<number> {
        await recycle(last);
        const start = performance.now();
        last = await call(image);
        return performance.now() - start;
      },
      result: async (): Promise<NumberArray> => last.data,
      close: (): Promise<void> => recycle(last),
    };
  }
  return { name, open };
}
