import { ARRAY_TYPES, bytesPerElement } from '../src/core/arrays.js';
import type { SampleType } from '../src/core/image.js';
import { loadAddon } from '../src/engine/addon.js';
import type { Image } from '../src/index.js';

/** Drawn on first use, so that a filtered run pays only for its own rows. */
export type Input = () => Image;

/** The same numbers every time, from 0 up to but not including 1. */
export function seeded(): () => number {
  let state = 1;
  return (): number => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Seeded noise over slopes, so that even a wide blur leaves something to compare. */
export function scene(width: number, height: number, channels: number, dtype: SampleType = 'uint8'): Input {
  let image: Image | undefined;
  return (): Image => {
    image ??= draw(width, height, channels, dtype);
    return image;
  };
}

function draw(width: number, height: number, channels: number, dtype: SampleType): Image {
  // In huge pages, like the service's uploads and like NumPy's arrays.
  const data = new ARRAY_TYPES[dtype](
    loadAddon('cpu').allocate(width * height * channels * bytesPerElement(dtype)),
  );
  const scale = dtype === 'uint16' ? 257 : 1;
  const next = seeded();
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let channel = 0; channel < channels; channel++) {
        data[at++] = scale * ((((x * (channel + 1) + 2 * y) >> 4) & 127) + Math.floor(128 * next()));
      }
    }
  }
  return { width, height, channels, data };
}
