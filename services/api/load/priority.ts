import { existsSync, readdirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';

const THREADS = '/proc/self/task';
/** Gives a thread a thirtieth of the weight, so that even ten of them leave the loop most of a core. */
const NICE_STEPS = 15;

/**
 * Lowers the priority of every other thread, and so of those that they start. libuv accepts one connection
 * for each turn of the event loop, so a loop that waits for a core cannot even refuse requests. V8's helpers
 * count too: four of them mark garbage at once, however few the cores. Only Linux has a priority for each thread.
 */
export function favourEventLoop(): void {
  if (!existsSync(THREADS)) return;
  lowerOtherThreads();
  process.on('worker', (worker) => worker.once('online', lowerOtherThreads));
}

function lowerOtherThreads(): void {
  const priority = Math.min(getPriority() + NICE_STEPS, constants.priority.PRIORITY_LOW);
  for (const thread of readdirSync(THREADS).map(Number)) {
    try {
      if (thread !== process.pid) setPriority(thread, priority);
    } catch {
      // The thread has ended, or a sandbox forbids it. The service works either way.
    }
  }
}
