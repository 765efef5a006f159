import { SatboxError } from '../core/errors.js';
import type { NativeEngine, NativeJob, Outcome } from './addon.js';

/** Runs one job to its end. Even when aborted it settles only after the workers have stopped. */
export async function runNative(
  engine: NativeEngine,
  job: NativeJob,
  signal?: AbortSignal,
): Promise<Outcome> {
  signal?.throwIfAborted();
  const { outcome, cancel } = engine.start(job);
  signal?.addEventListener('abort', cancel);
  try {
    return await outcome;
  } catch (cause) {
    signal?.throwIfAborted();
    if ((cause as NodeJS.ErrnoException).code !== 'out-of-memory') throw cause;
    throw new SatboxError('overloaded', 'The system has no memory left for this job.', { cause });
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}
