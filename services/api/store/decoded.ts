import { ARRAY_TYPES, bytesOf } from '../../../src/core/arrays.js';
import { type Frames, type Image, imageBytes } from '../../../src/core/image.js';
import type { Engine } from '../../../src/engine/engine.js';
import type { Kept } from '../../../src/engine/kept.js';
import { copyBytes } from '../../../src/image/copy.js';
import { setDeadline } from '../../../src/image/sharp.js';
import type { Source } from '../../../src/image/source.js';

/** About what the objects around one frame take. */
const FRAME_OVERHEAD_BYTES = 2048;

export function decodedBytes({ shape, frames, appearance }: Source): number {
  return frames * (imageBytes(shape) + FRAME_OVERHEAD_BYTES) + (appearance.profile?.length ?? 0);
}

/** Pixels in memory of their own, with the tables that jobs have built of them. */
export class Decoded {
  /** Costs nothing to decode. */
  readonly source: Source;
  readonly pixelBytes: number;
  /** The `TableUse` names whose tables are there. Replaced when they go, so a late entry in it is harmless. */
  built = new Set<string>();
  readonly #engine: Engine;
  readonly frames: Frames;
  #kept: Kept[];

  /** Heeds no caller's signal, since others may be waiting for the same pixels. */
  static async from(source: Source, engine: Engine, timeoutMs: number): Promise<Decoded> {
    const { signal } = new AbortController();
    setDeadline(signal, performance.now() + timeoutMs);
    const computation = engine.begin({ signal });
    try {
      const frames: Image[] = [];
      for (const frame of await source.decode(computation)) {
        const data = new ARRAY_TYPES[source.shape.dtype](frame.data.length);
        await copyBytes(bytesOf(frame.data), bytesOf(data));
        frames.push({ ...frame, data });
      }
      return new Decoded(source, frames as Frames, engine);
    } finally {
      computation.release();
    }
  }

  private constructor(original: Source, frames: Frames, engine: Engine) {
    const { format, shape, appearance } = original;
    // A profile may be a view of the file.
    const profile = appearance.profile && bytesOf(new Uint8Array(appearance.profile));
    this.source = {
      format,
      shape,
      frames: frames.length,
      appearance: { ...appearance, profile },
      cost: { bytes: 0, work: 0 },
      decode: async (): Promise<Frames> => frames,
    };
    this.pixelBytes = decodedBytes(original);
    this.#engine = engine;
    this.frames = frames;
    this.#kept = frames.map((frame) => engine.keep(frame));
  }

  get bytes(): number {
    return this.#kept.reduce((sum, kept) => sum + kept.bytes, this.pixelBytes);
  }

  /** Frees the tables, and keeps those that later jobs build. */
  renewTables(): void {
    this.drop();
    this.#kept = this.frames.map((frame) => this.#engine.keep(frame));
  }

  /** Frees the tables for good. */
  drop(): void {
    for (const kept of this.#kept) kept.drop();
    this.built = new Set();
  }
}
