/** A result as bytes. They may share the result's memory until the last has been read. */
export interface Encoded {
  readonly mediaType: string;
  /** Whole, or in chunks that are made as they are read. */
  readonly body: Buffer | Iterable<Buffer> | AsyncIterable<Buffer>;
  /** Of a body in chunks, where that is known beforehand. */
  readonly byteLength?: number;
}

/** Up to about this size a result is cheaper in one piece than streamed. */
export const SMALL_BODY_BYTES = 64 * 1024;
