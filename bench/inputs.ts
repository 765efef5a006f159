import type { Image } from '../src/index.js';

/** Drawn on first use, so that a filtered run pays only for its own rows. */
export type Input = () => Image;

/** Seeded 8-bit noise over slopes, so that even a wide blur leaves something to compare. */
export function scene(width: number, height: number, channels: number): Input {
  let image: Image | undefined;
  return (): Image => {
    image ??= { width, height, channels, data: draw(width, height, channels) };
    return image;
  };
}

function draw(width: number, height: number, channels: number): Uint8Array {
  const data = new Uint8Array(width * height * channels);
  let state = 1;
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let channel = 0; channel < channels; channel++) {
        state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
        data[at++] = (((x * (channel + 1) + 2 * y) >> 4) & 127) + (state >>> 25);
      }
    }
  }
  return data;
}
