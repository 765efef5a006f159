import { bytesOf } from '../../core/arrays.js';
import type { NativeEngine, NativeJob } from '../addon.js';
import { type Job, outputsOf } from '../jobs.js';
import { runNative } from '../run-native.js';

export interface Timing {
  /** From the call to its end, transfers included. */
  readonly milliseconds: number;
  readonly tableMilliseconds: number;
}

/** True of any probe: its floats are 8-bit values. */
const PROBE_LEVELS = Float64Array.of(0, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0);

/** A job with the CPU's answer, to hold a device to. */
export class Trial {
  readonly job: Job;
  readonly cpuMilliseconds: number;
  readonly #expected: Buffer;

  static async prepare(cpu: NativeEngine, job: Job): Promise<Trial> {
    const { milliseconds } = await fastestRun(cpu, job, 2, () => {});
    return new Trial(job, milliseconds);
  }

  private constructor(job: Job, cpuMilliseconds: number) {
    this.job = job;
    this.cpuMilliseconds = cpuMilliseconds;
    this.#expected = this.#result();
  }

  /** The best of `runs`. Rejects if any of them fails, or differs from the CPU in any bit. */
  async runOn(device: NativeEngine, algorithm: string, runs: number): Promise<Timing> {
    this.#spoil();
    return fastestRun(device, { ...this.job, algorithm }, runs, () => {
      const { width, height, channels } = this.job.image;
      if (!this.#result().equals(this.#expected)) {
        throw new Error(`${this.job.kind} of ${width}×${height}×${channels} differs from the CPU's`);
      }
      this.#spoil();
    });
  }

  #result(): Buffer {
    return Buffer.concat(outputsOf(this.job).map(bytesOf));
  }

  /** So that a result left unwritten is not taken for the right one. */
  #spoil(): void {
    for (const output of outputsOf(this.job)) bytesOf(output).fill(0xa5);
  }
}

async function fastestRun(
  engine: NativeEngine,
  job: NativeJob,
  runs: number,
  inspect: () => void,
): Promise<Timing> {
  let [milliseconds, tableMilliseconds] = [Infinity, Infinity];
  for (let run = 0; run < runs; run++) {
    const started = performance.now();
    const outcome = await runNative(engine, { ...job, levels: PROBE_LEVELS });
    milliseconds = Math.min(milliseconds, performance.now() - started);
    tableMilliseconds = Math.min(tableMilliseconds, outcome.tableMilliseconds);
    inspect();
  }
  return { milliseconds, tableMilliseconds };
}
