import { sharp } from '../../src/image/sharp.js';

/** Slopes with a little texture, which compress about as a photograph does. */
function samples(rowLength: number, height: number): Buffer {
  const data = Buffer.allocUnsafe(rowLength * height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < rowLength; x++, at++)
      data[at] = (x >> 4) + (y >> 2) + (Math.imul(at, 0x9e3779b1) >>> 29);
  }
  return data;
}

export function picture(width: number, height: number, format: 'jpeg' | 'png' | 'webp'): Promise<Buffer> {
  return sharp(samples(3 * width, height), { raw: { width, height, channels: 3 } })
    .toFormat(format)
    .toBuffer();
}

export function grayNpy(width: number, height: number): Buffer {
  const dict = `{'descr': '|u1', 'fortran_order': False, 'shape': (${height}, ${width}), }`;
  const header = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${dict.padEnd(117)}\n`, 'latin1');
  return Buffer.concat([header, samples(width, height)]);
}
