import type { Image, Size } from '../../../src/core/image.js';
import { holdsFloats, paint } from '../images.js';
import { grayOf, planeOf } from './gray.js';
import { windowSummer } from './windows.js';

/** The mean and variance of each pixel's window, in one channel. */
export function windowMoments(image: Image, channel: number, window: Size, border = 'reflect101') {
  const sumsOf = windowSummer(image, window, border);
  const plane = planeOf(image, channel);
  const ones = new Float64Array(plane.length).fill(1);
  const counts = border === 'clip' ? sumsOf(ones) : ones.fill(window.width * window.height);
  const sums = sumsOf(plane);
  const mean = sums.map((sum, at) => sum / counts[at]);
  if (holdsFloats(image)) {
    const squares = sumsOf(plane.map((value) => value * value));
    return { mean, variance: squares.map((square, at) => Math.max(square / counts[at] - mean[at] ** 2, 0)) };
  }
  // Σx² can pass 2^53, so the high and low 16 bits of the squares are summed apart.
  const high = sumsOf(plane.map((value) => Math.floor((value * value) / 65_536)));
  const low = sumsOf(plane.map((value) => (value * value) % 65_536));
  const variance = sums.map((sum, at) => {
    const spread = BigInt(counts[at]) * (BigInt(high[at]) * 65_536n + BigInt(low[at])) - BigInt(sum) ** 2n;
    return Number(spread) / counts[at] ** 2;
  });
  return { mean, variance };
}

export function grayOnWhite(image: Image, white: number) {
  const { channels, data } = image;
  if (channels % 2) return grayOf(image);
  const dtype = holdsFloats(image) ? 'float64' : data instanceof Uint8Array ? 'uint8' : 'uint16';
  return grayOf(
    paint({ ...image, dtype }, (x, y, channel) => {
      const at = (y * image.width + x) * channels;
      const laid = white - ((white - data[at + channel]) * data[at + channels - 1]) / white;
      return holdsFloats(image) ? laid : Math.round(laid);
    }),
  );
}

/** Each grey pixel, and the threshold that it is compared with. */
export function thresholds(image: Image, white: number, { method, window, border, k, offset }) {
  const gray = grayOnWhite(image, white);
  const { mean, variance } = windowMoments(gray, 0, window, border);
  const least = gray.data.reduce((a, b) => Math.min(a, b));
  const mostDeviation = Math.sqrt(variance.reduce((a, b) => Math.max(a, b)));
  const levelOf = {
    sauvola: (m, s) => m * (1 + k * (s / (white / 2) - 1)),
    niblack: (m, s) => m - k * s,
    wolf: (m, s) => m - k * (m - least) * (1 - (mostDeviation > 0 ? s / mostDeviation : 0)),
    bradley: (m) => m * (1 - k),
    mean: (m) => (holdsFloats(image) ? m : Math.floor(m + 0.5)) - offset,
  }[method];
  return { samples: gray.data, levels: mean.map((m, at) => levelOf(m, Math.sqrt(variance[at]))) };
}
