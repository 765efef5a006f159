import type { Image } from '../core/image.js';
import type { NativeKeptTables } from './addon.js';
import type { Job } from './jobs.js';

/** The kinds of job that only look up whole tables of their image as it is. */
const LOOK_UPS: readonly Job['kind'][] = ['regions', 'haarGrids', 'haarFeatures', 'haarResponses'];

const keptOf = new WeakMap<Image, Kept>();

/** What is remembered of an image whose pixels no longer change: its tables, on the host or the device. */
export class Kept {
  readonly tables: NativeKeptTables;
  /** The survey of a float image. */
  levels: Float64Array | undefined;

  static of(image: Image): Kept | undefined {
    return keptOf.get(image);
  }

  static tablesFor(job: Job): NativeKeptTables | undefined {
    return LOOK_UPS.includes(job.kind) ? keptOf.get(job.image)?.tables : undefined;
  }

  /** From now on, jobs on this very object share their tables. */
  constructor(image: Image, tables: NativeKeptTables) {
    this.tables = tables;
    keptOf.set(image, this);
  }

  /** Grows as jobs build tables. */
  get bytes(): number {
    return this.tables.bytes();
  }

  /** Frees the tables once no job reads them. Later jobs still work, and keep nothing. */
  drop(): void {
    this.tables.drop();
  }
}
