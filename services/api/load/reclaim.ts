// Memory that no request holds any more still counts against the process.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { BufferPool } from '../../../src/engine/buffer-pool.js';

const CHECK_EVERY_BYTES = 96 * 2 ** 20;
const CROWDED_SHARE = 3 / 4;

/**
 * Returns the function to tell of each change in the bytes that requests hold. It keeps idle buffers within
 * what is left of the budget. Encoded files are freed only by a garbage collection, and V8 knows nothing
 * of the budget, so one is forced when the process nears it. `besideBytes` tells what the store and
 * its cache hold, which is no part of the budget.
 */
export function reclaimer(
  buffers: BufferPool,
  budgetBytes: number,
  besideBytes: () => number = () => 0,
): (heldBytes: number) => void {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc') as () => void;
  let lastHeldBytes = 0;
  let releasedBytes = 0;
  return (heldBytes) => {
    buffers.trim(budgetBytes - heldBytes);
    releasedBytes += Math.max(lastHeldBytes - heldBytes, 0);
    lastHeldBytes = heldBytes;
    if (releasedBytes < CHECK_EVERY_BYTES) return;
    releasedBytes = 0;
    if (process.memoryUsage.rss() - besideBytes() < budgetBytes * CROWDED_SHARE) return;
    // By then the request that released it is out of reach.
    setImmediate(() => collectGarbage());
  };
}
