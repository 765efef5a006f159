import type { Image } from '../../../src/core/image.js';
import { holdsFloats, paint } from '../images.js';

/** The grey image, in float64 for floats and in 16 bits for both kinds of integer. Alpha is ignored. */
export function grayOf(image: Image): Image {
  const { width, height, channels, data } = image;
  const floats = holdsFloats(image);
  return paint({ width, height, dtype: floats ? 'float64' : 'uint16' }, (x, y) => {
    const at = (y * width + x) * channels;
    if (channels < 3) return data[at];
    return floats
      ? 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2]
      : Math.floor((9798 * data[at] + 19_235 * data[at + 1] + 3735 * data[at + 2] + 16_384) / 32_768);
  });
}

/** One channel, row by row. */
export function planeOf({ width, height, channels, data }: Image, channel: number) {
  const plane = new Float64Array(width * height);
  for (let pixel = 0; pixel < plane.length; pixel++) plane[pixel] = data[pixel * channels + channel];
  return plane;
}
