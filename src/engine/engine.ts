import { SatboxError } from '../core/errors.js';
import { SettingError } from '../core/settings.js';
import { loadAddon, type NativeEngine } from './addon.js';
import { BufferPool } from './buffer-pool.js';
import { Computation, type ComputationRequest } from './computation.js';
import type { EngineSettings } from './settings.js';

export interface Capabilities {
  readonly cpu: { readonly available: true; readonly simd: string; readonly threads: number };
  readonly cuda: { readonly available: boolean; readonly reason?: string; readonly algorithms: string[] };
}

const MOST_IDLE_BYTES = 320 * 2 ** 20;
const NO_CUDA = 'this build has no CUDA engine';

/** The backends of one process, and the memory that they share. */
export class Engine {
  readonly buffers: BufferPool;
  readonly cpu: NativeEngine;
  readonly #settings: EngineSettings;
  readonly #simd: string;

  /** Rejects with a SettingError if this machine cannot honour the settings. */
  static async start(settings: EngineSettings): Promise<Engine> {
    if (settings.backend === 'cuda') throw new SettingError(`SATBOX_BACKEND is cuda, but ${NO_CUDA}.`);
    return new Engine(settings);
  }

  private constructor(settings: EngineSettings) {
    const addon = loadAddon('cpu');
    const targets = addon.targets();
    const simd = settings.simd ?? targets[0] ?? 'baseline';
    if (!targets.includes(simd)) {
      throw new SettingError(`SATBOX_SIMD is ${simd}, but this processor has only ${targets.join(', ')}.`);
    }
    this.buffers = new BufferPool(addon, MOST_IDLE_BYTES);
    this.cpu = new addon.Engine({ threads: settings.threads, target: simd });
    this.#settings = settings;
    this.#simd = simd;
  }

  capabilities(): Capabilities {
    return {
      cpu: { available: true, simd: this.#simd, threads: this.#settings.threads },
      cuda: { available: false, reason: NO_CUDA, algorithms: [] },
    };
  }

  begin(request: ComputationRequest = {}): Computation {
    if (request.backend === 'cuda') {
      throw new SatboxError('backend-unavailable', `backend=cuda cannot be served: ${NO_CUDA}.`);
    }
    return new Computation(this, request);
  }
}
