import { bytesOf } from '../../../src/core/arrays.js';
import { SatboxError } from '../../../src/core/errors.js';
import type { BufferPool } from '../../../src/engine/buffer-pool.js';

const LEAST_GROWTH = 64 * 1024;
/** Lets typed arrays view an NPY part where it lies. A part's own headers take more than this. */
const PART_ALIGNMENT = 8;

/**
 * A request's parts, end to end in pooled memory. When the body's length is declared, each byte is
 * copied once. The parts are valid until `release`.
 */
export class BodyBuffer {
  readonly #pool: BufferPool;
  readonly #mostBytes: number;
  readonly #held: Buffer[] = [];
  #block: Buffer;
  #partStart = 0;
  #partEnd = 0;
  #received = 0;

  constructor(pool: BufferPool, declaredBytes: number, mostBytes: number) {
    if (declaredBytes > mostBytes) throw tooLarge(String(declaredBytes), mostBytes);
    this.#pool = pool;
    this.#mostBytes = mostBytes;
    this.#block = bytesOf(pool.take('uint8', declaredBytes));
  }

  append(chunk: Buffer): void {
    this.#received += chunk.length;
    if (this.#received > this.#mostBytes) throw tooLarge(`at least ${this.#received}`, this.#mostBytes);
    if (this.#partEnd + chunk.length > this.#block.length) this.#grow(chunk.length);
    this.#partEnd += chunk.copy(this.#block, this.#partEnd);
  }

  /** Returns what was appended since the last call. */
  endPart(): Buffer {
    const part = this.#block.subarray(this.#partStart, this.#partEnd);
    this.#partStart = Math.ceil(this.#partEnd / PART_ALIGNMENT) * PART_ALIGNMENT;
    this.#partEnd = this.#partStart;
    return part;
  }

  release(): void {
    for (const block of [this.#block, ...this.#held]) this.#pool.giveBack(block);
  }

  /** Moves the unfinished part to a block of twice its size. */
  #grow(extraBytes: number): void {
    const old = this.#block;
    const part = old.subarray(this.#partStart, this.#partEnd);
    const bytes = Math.min(Math.max(2 * (part.length + extraBytes), LEAST_GROWTH), this.#mostBytes);
    this.#block = bytesOf(this.#pool.take('uint8', bytes));
    this.#partEnd = part.copy(this.#block);
    if (this.#partStart === 0) this.#pool.giveBack(old);
    else this.#held.push(old);
    this.#partStart = 0;
  }
}

function tooLarge(actual: string, mostBytes: number): SatboxError {
  return new SatboxError(
    'body-too-large',
    `The body has ${actual} bytes; the limit is ${mostBytes} (SATBOX_MAX_BODY_BYTES).`,
  );
}
