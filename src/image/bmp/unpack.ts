import { sampleCount } from '../../core/image.js';
import { corrupt } from '../damage.js';
import type { BmpHeader } from './header.js';

type Paint = (x: number, row: number, value: number) => void;

export function unpackBmp(file: Buffer, header: BmpHeader): Uint8Array {
  const { shape, bits, dataOffset, rowBytes } = header;
  const samples = new Uint8Array(sampleCount(shape));
  const write = bits <= 8 ? fromPalette(samples, header) : fromMasks(samples, header);
  const paint: Paint = (x, row, value) =>
    write(((header.topDown ? row : shape.height - 1 - row) * shape.width + x) * shape.channels, value);

  // Runs may skip pixels, which then have the palette's first colour.
  if (header.runLength) {
    for (let at = 0; at < samples.length; at += shape.channels) write(at, 0);
    paintRuns(file, header, paint);
    return samples;
  }
  for (let row = 0; row < shape.height; row++) {
    const start = dataOffset + row * rowBytes;
    for (let x = 0; x < shape.width; x++) {
      paint(
        x,
        row,
        bits <= 8 ? indexAt(file, start, x, bits) : file.readUIntLE(start + (x * bits) / 8, bits / 8),
      );
    }
  }
  return samples;
}

function indexAt(file: Buffer, start: number, x: number, bits: number): number {
  const byte = file[start + Math.floor((x * bits) / 8)] ?? corrupt('BMP', 'is cut short within its pixels');
  return (byte >> (8 - bits - ((x * bits) & 7))) & ((1 << bits) - 1);
}

function fromPalette(
  samples: Uint8Array,
  { palette, shape: { channels } }: BmpHeader,
): (at: number, index: number) => void {
  return (at, index) => {
    for (let channel = 0; channel < channels; channel++) {
      samples[at + channel] =
        palette[index * channels + channel] ??
        corrupt('BMP', `uses colour ${index}, which its palette lacks`);
    }
  };
}

function fromMasks(samples: Uint8Array, { masks }: BmpHeader): (at: number, pixel: number) => void {
  return (at, pixel) => {
    for (let channel = 0; channel < masks.length; channel++) {
      const mask = masks[channel] as number;
      samples[at + channel] = mask && Math.round((((pixel & mask) >>> 0) * 255) / mask);
    }
  };
}

const [END_OF_ROW, END_OF_PICTURE, JUMP] = [0, 1, 2];

function paintRuns(file: Buffer, { shape, bits, dataOffset, rowBytes }: BmpHeader, paint: Paint): void {
  let [at, x, row] = [dataOffset, 0, 0];
  const next = (): number => indexAt(file, at++, 0, 8);
  const put = (index: number): void => {
    // Some writers encode a row's padding too.
    if (row >= shape.height || x * bits >= rowBytes * 8) corrupt('BMP', 'has a run that leaves the picture');
    if (x < shape.width) paint(x, row, index);
    x++;
  };
  for (;;) {
    const count = next();
    const code = next();
    if (count > 0) {
      for (let done = 0; done < count; done++) put(indexAt(file, at - 1, done % (8 / bits), bits));
    } else if (code === END_OF_PICTURE) {
      return;
    } else if (code === END_OF_ROW) {
      x = 0;
      row++;
    } else if (code === JUMP) {
      x += next();
      row += next();
    } else {
      for (let done = 0; done < code; done++) put(indexAt(file, at, done, bits));
      at += 2 * Math.ceil((code * bits) / 16);
    }
  }
}
