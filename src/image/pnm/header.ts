import { type ImageShape, imageBytes, MOST_PIXELS, sampleCount } from '../../core/image.js';
import { corrupt, requireBytes } from '../damage.js';
import { Scanner } from './scanner.js';

export interface PnmHeader {
  readonly shape: ImageShape;
  readonly isText: boolean;
  /** PBM, in which 1 is black. */
  readonly isBitmap: boolean;
  readonly maxval: number;
  readonly dataOffset: number;
  /** For text, the earliest that it can be. */
  readonly dataEnd: number;
}

const LONGEST_HEADER = 2 ** 20;

export function readPnmHeader(file: Buffer): PnmHeader {
  const kind = Number(file.toString('latin1', 1, 2));
  const [isText, isBitmap] = [kind <= 3, kind % 3 === 1];
  const scanner = new Scanner(file.subarray(0, LONGEST_HEADER), 2);
  const [width, height] = [scanner.number(MOST_PIXELS), scanner.number(MOST_PIXELS)];
  const maxval = isBitmap ? 1 : scanner.number(65_535);
  if (width * height * maxval === 0) corrupt('PNM', `has the size ${width}×${height} and maxval ${maxval}`);
  scanner.skipSeparator();

  const shape: ImageShape = {
    width,
    height,
    channels: kind % 3 === 0 ? 3 : 1,
    dtype: maxval > 255 ? 'uint16' : 'uint8',
    hasAlpha: false,
  };
  const binaryBytes = isBitmap ? Math.ceil(width / 8) * height : imageBytes(shape);
  const dataBytes = isText ? sampleCount(shape) : binaryBytes;
  // A header written with CRLF has one byte more, which only the file's length gives away.
  const endsInCrlf = file.toString('latin1', scanner.at - 1, scanner.at + 1) === '\r\n';
  const dataOffset = scanner.at + Number(endsInCrlf && file.length > scanner.at + dataBytes);
  requireBytes('PNM', file, dataOffset + dataBytes);
  return { shape, isText, isBitmap, maxval, dataOffset, dataEnd: dataOffset + dataBytes };
}
