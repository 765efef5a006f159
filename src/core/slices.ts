import { setImmediate as nextTurn } from 'node:timers/promises';

/** Long work, which yields wherever it may be paused. */
export type Sliced<Result> = Generator<void, Result, void>;

const SLICE_MILLISECONDS = 4;

/** Does the work with a turn of the event loop every few milliseconds. */
export async function inSlices<Result>(work: Sliced<Result>, signal?: AbortSignal): Promise<Result> {
  let started = performance.now();
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    if (performance.now() - started < SLICE_MILLISECONDS) continue;
    await nextTurn();
    signal?.throwIfAborted();
    started = performance.now();
  }
}
