import type { ArrayOf, Dtype } from '../core/arrays.js';
import { SatboxError } from '../core/errors.js';
import { type Image, isFloat, shapeOf } from '../core/image.js';
import type { NativeEngine, NativeJob, Outcome } from './addon.js';
import type { BufferPool } from './buffer-pool.js';
import { DeviceFault } from './gpu/faults.js';
import type { Gpu } from './gpu/gpu.js';
import type { Chore, Job } from './jobs.js';
import { runNative } from './run-native.js';
import type { AlgorithmChoice, BackendChoice } from './settings.js';

export interface ComputationRequest {
  readonly backend?: BackendChoice;
  readonly algorithm?: AlgorithmChoice;
  /** Stops the native work; the call then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told when the GPU was tried and the CPU takes over. */
  readonly onFallback?: (fault: DeviceFault) => void;
}

interface Resources {
  readonly cpu: NativeEngine;
  readonly gpu: Gpu;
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
  readonly #request: ComputationRequest;
  readonly #borrowed: ArrayBufferView[] = [];

  constructor(resources: Resources, request: ComputationRequest) {
    if (request.backend === 'cuda' && resources.gpu.outage) throw unavailable(resources.gpu.outage);
    this.#resources = resources;
    this.#request = request;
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
    const { cpu, gpu } = this.#resources;
    const onGpu = await this.#tryGpu({ ...job, levels });
    const outcome = onGpu ?? (await runNative(cpu, { ...job, levels }, this.signal));
    this.report = { backend: onGpu ? gpu.name : 'cpu', algorithm: outcome.algorithm };
    return outcome;
  }

  /** Resolves to the chore's count. */
  async chore(chore: Chore): Promise<number> {
    return (await runNative(this.#resources.cpu, chore, this.signal)).count;
  }

  /** Resolves to nothing if the job is left to the CPU. */
  async #tryGpu(job: NativeJob & Job): Promise<Outcome | undefined> {
    const { gpu } = this.#resources;
    const { backend = 'auto', algorithm = 'auto', onFallback } = this.#request;
    if (backend === 'cpu' || (backend === 'auto' && !gpu.suits(job))) return undefined;
    try {
      return await gpu.run(job, algorithm, this.signal);
    } catch (error) {
      if (!(error instanceof DeviceFault)) throw error;
      if (backend === 'cuda') throw unavailable(error);
      onFallback?.(error);
      return undefined;
    }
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

function unavailable(cause: DeviceFault): SatboxError {
  return new SatboxError('backend-unavailable', `backend=cuda cannot be served: ${cause.message}.`, {
    cause,
  });
}
