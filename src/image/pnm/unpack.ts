import { sampleCount, whiteOf } from '../../core/image.js';
import { corrupt } from '../damage.js';
import type { PnmHeader } from './header.js';
import { Scanner } from './scanner.js';

/** Scales samples so that `maxval` is white. */
export function unpackPnm(file: Buffer, header: PnmHeader): Uint8Array | Uint16Array {
  const { shape, maxval, isBitmap } = header;
  const samples = new (shape.dtype === 'uint8' ? Uint8Array : Uint16Array)(sampleCount(shape));
  const [white, read] = [whiteOf(shape.dtype), readerOf(file, header)];
  for (let index = 0; index < samples.length; index++) {
    const value = read(index);
    if (value > maxval) corrupt('PNM', `has the number ${value} where the most is ${maxval}`);
    samples[index] = Math.round(((isBitmap ? 1 - value : value) * white) / maxval);
  }
  return samples;
}

/** The reader must be called for each sample in turn. */
function readerOf(
  file: Buffer,
  { shape: { width }, isText, isBitmap, maxval, dataOffset }: PnmHeader,
): (index: number) => number {
  if (isText) {
    const scanner = new Scanner(file, dataOffset);
    return isBitmap ? () => scanner.digit() : () => scanner.number(maxval);
  }
  if (maxval > 255) return (index) => file.readUInt16BE(dataOffset + 2 * index);
  if (!isBitmap) return (index) => file.readUInt8(dataOffset + index);
  return (index) => {
    const x = index % width;
    const row = dataOffset + Math.floor(index / width) * Math.ceil(width / 8);
    return (file.readUInt8(row + (x >> 3)) >> (7 - (x & 7))) & 1;
  };
}
