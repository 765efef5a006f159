import type { Image, ImageShape } from '../core/image.js';
import type { Computation } from '../engine/computation.js';
import type { InputFormat } from './formats.js';

/** A file whose header has been read, and no more. */
export interface Source {
  readonly format: InputFormat;
  readonly shape: ImageShape;
  /** The pixels may share memory with the file's bytes, or belong to the computation. */
  decode(computation: Computation): Promise<Image>;
}
