import { existsSync, opendirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';

const THREADS = '/proc/self/task';
/** Node starts with the event loop and V8's five helpers, for which a garbage collection waits. */
const JAVASCRIPT_THREADS = 6;
/** Ten steps give a thread about a ninth of the weight. */
const NICE_STEPS = 10;

/**
 * Lowers the priority of the threads that work on pixels, and so of those that they start. libuv accepts one
 * connection for each turn of the event loop, so a loop that waits for a core cannot even refuse requests.
 * Only Linux has a priority for each thread.
 */
export function favourEventLoop(): void {
  if (!existsSync(THREADS)) return;
  const priority = Math.min(getPriority() + NICE_STEPS, constants.priority.PRIORITY_LOW);
  // Unlike `readdir`, this keeps the order in which the threads began.
  const threads = opendirSync(THREADS);
  for (let index = 0, thread = threads.readSync(); thread; index++, thread = threads.readSync()) {
    try {
      if (index >= JAVASCRIPT_THREADS) setPriority(Number(thread.name), priority);
    } catch {
      // The thread has ended, or a sandbox forbids it. The service works either way.
    }
  }
  threads.closeSync();
}
