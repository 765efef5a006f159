import type { ArrayOf, Dtype } from '../core/arrays.js';
import { SatboxError } from '../core/errors.js';
import { type Image, isFloat, shapeOf } from '../core/image.js';
import type { NativeEngine, Outcome } from './addon.js';
import type { BufferPool } from './buffer-pool.js';
import type { Chore, Job } from './jobs.js';
import { runNative } from './run-native.js';
import type { AlgorithmChoice, BackendChoice } from './settings.js';

export interface ComputationRequest {
  readonly backend?: BackendChoice;
  readonly algorithm?: AlgorithmChoice;
  /** Stops the native work; the call then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

interface Resources {
  readonly cpu: NativeEngine;
  readonly buffers: BufferPool;
}

/** Squares of this, summed over the largest image and window, stay finite in float64. */
const LARGEST_FLOAT_SAMPLE = 1e140;

/** One request's use of the engine: where its jobs run, and the memory that it has borrowed. */
export class Computation {
  /** Where the last job ran. */
  report = { backend: 'cpu', algorithm: '' };
  readonly signal: AbortSignal | undefined;
  readonly #resources: Resources;
  readonly #borrowed: ArrayBufferView[] = [];

  constructor(resources: Resources, request: ComputationRequest) {
    this.#resources = resources;
    this.signal = request.signal;
  }

  /** Memory with arbitrary contents, valid until `release`. */
  allocate<D extends Dtype>(dtype: D, length: number): ArrayOf<D> {
    const array = this.#resources.buffers.take(dtype, length);
    this.#borrowed.push(array);
    return array;
  }

  /** Call it once nothing reads the results any more, the socket included. */
  release(): void {
    for (const array of this.#borrowed.splice(0)) this.#resources.buffers.giveBack(array);
  }

  async run(job: Job): Promise<Outcome> {
    const levels = isFloat(shapeOf(job.image).dtype) ? await this.#survey(job.image) : undefined;
    const outcome = await runNative(this.#resources.cpu, { ...job, levels }, this.signal);
    this.report = { backend: 'cpu', algorithm: outcome.algorithm };
    return outcome;
  }

  /** Resolves to the chore's count. */
  async chore(chore: Chore): Promise<number> {
    return (await runNative(this.#resources.cpu, chore, this.signal)).count;
  }

  /** One NaN would spread through a whole table, so float images are checked first. */
  async #survey(image: Image): Promise<Float64Array> {
    const levels = new Float64Array(12);
    const finite = await this.chore({ kind: 'survey', image, output: levels });
    if (finite < image.data.length) {
      const pixel = Math.floor(finite / image.channels);
      const where = `x=${pixel % image.width}, y=${Math.floor(pixel / image.width)}, channel ${finite % image.channels}`;
      throw new SatboxError('non-finite-value', `The sample at ${where} is ${image.data[finite]}.`);
    }
    const largest = Math.max(...levels.map(Math.abs));
    if (largest > LARGEST_FLOAT_SAMPLE) {
      throw new SatboxError(
        'overflow',
        `A sample of magnitude ${largest} would overflow the float64 tables; the most is ${LARGEST_FLOAT_SAMPLE}.`,
      );
    }
    return levels;
  }
}
