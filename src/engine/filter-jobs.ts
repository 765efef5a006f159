// The jobs of the filters that are built on window sums. native/core/filter_jobs.h is their other half.
import type { Image, Samples, Size } from '../core/image.js';
import type { Border } from './jobs.js';

export interface ThresholdJob {
  readonly kind: 'threshold';
  /** Laid on white if it has 2 or 4 channels, and made grey. */
  readonly image: Image;
  readonly window: Size;
  readonly border: Border;
  readonly method: 'sauvola' | 'niblack' | 'wolf' | 'bradley' | 'mean';
  readonly k: number;
  readonly offset: number;
  readonly white: number;
  readonly output: Uint8Array;
}

export interface DitherJob {
  readonly kind: 'dither';
  /** Laid on white if it has 2 or 4 channels, and made grey. */
  readonly image: Image;
  readonly white: number;
  readonly output: Uint8Array;
}

export interface LocalStatsJob {
  readonly kind: 'localStats';
  readonly image: Image;
  readonly gray: boolean;
  readonly window: Size;
  readonly border: Border;
  readonly stat: 'mean' | 'variance' | 'stddev';
  readonly output: Float32Array;
}

export interface GuidedJob {
  readonly kind: 'guided';
  readonly image: Image;
  readonly guide?: Image;
  readonly radius: number;
  /** In the guide's own units, squared. */
  readonly epsilon: number;
  /** Of a float image: its result stays within 0..white, or its own range if that is wider. */
  readonly white: number;
  /** Any further channel is copied. */
  readonly filteredChannels: number;
  readonly output: Samples;
}

export interface MapBlurJob {
  readonly kind: 'mapBlur';
  readonly image: Image;
  /** 8-bit, and made grey. */
  readonly map: Image;
  /** Where the map is white. */
  readonly radius: number;
  readonly passes: number;
  readonly weighted: boolean;
  readonly output: Samples;
}

export interface RedactJob {
  readonly kind: 'redact';
  readonly image: Image;
  /** x, y, width, height, all inside the image. */
  readonly rects: Int32Array;
  /** For each rectangle, that of its blur window or its cells; at least 1. */
  readonly radii: Int32Array;
  readonly mode: 'blur' | 'pixelate' | 'fill';
  /** A sample for each channel. */
  readonly colour: Float64Array;
  readonly weighted: boolean;
  readonly output: Samples;
}

export type FilterJob = ThresholdJob | DitherJob | LocalStatsJob | GuidedJob | MapBlurJob | RedactJob;
