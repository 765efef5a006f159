import { ARRAY_TYPES } from '../../core/arrays.js';
import { SatboxError } from '../../core/errors.js';
import { type Image, type ImageShape, SAMPLE_TYPES, sampleCount } from '../../core/image.js';
import type { Computation } from '../../engine/computation.js';
import { chooseFrame } from '../frames.js';
import type { Source } from '../source.js';
import { isViewable, type NpyHeader, npyData, npyStrides, readNpyHeader, spellShape } from './header.js';

export function openNpy(bytes: Buffer, frame?: number): Source {
  const header = readNpyHeader(bytes);
  const shape = shapeFrom(header);
  chooseFrame(1, frame);

  async function decode(computation: Computation): Promise<Image> {
    const { storedType, bigEndian } = header;
    const source = npyData(bytes, header);
    if (storedType === shape.dtype && isViewable(source, header)) {
      const memory = source.buffer as ArrayBuffer;
      return { ...shape, data: new ARRAY_TYPES[shape.dtype](memory, source.byteOffset, sampleCount(shape)) };
    }
    const output = { ...shape, data: computation.allocate(shape.dtype, sampleCount(shape)) };
    const [rowStride = 0, columnStride = 0, channelStride = 0] = npyStrides(header);
    const layout = { offset: 0, rowStride, columnStride, channelStride };
    await computation.chore({ kind: 'gather', source, storedType, bigEndian, ...layout, output });
    return output;
  }

  return { format: 'npy', shape, decode };
}

function shapeFrom({ shape, storedType }: NpyHeader): ImageShape {
  const [height = 0, width = 0, channels = 1] = shape;
  if (shape.length > 3 || Math.min(height, width, channels) < 1 || channels > 4) {
    throw new SatboxError(
      'unsupported-format',
      `The NPY array has the shape ${spellShape(shape.slice(0, 32))}. An image is H×W or H×W×C, not empty, with C at most 4.`,
    );
  }
  const dtype =
    storedType === 'bool' ? 'uint8' : (SAMPLE_TYPES.find((type) => type === storedType) ?? 'float64');
  return { width, height, channels, dtype, hasAlpha: false };
}
