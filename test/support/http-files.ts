// Files written and read without the codecs under test.
import { crc32, deflateSync } from 'node:zlib';

/** `data` is the array's bytes as they are to be stored. */
export function npy(descr, shape, data, { fortran = false, version = 1, padding = 0 } = {}) {
  const start = version === 1 ? 10 : 12;
  const dict = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')},), }`;
  const text = `${dict.padEnd(127 - start + padding)}\n`;
  const head = Buffer.alloc(start);
  head.write(`\x93NUMPY${String.fromCharCode(version)}`, 'latin1');
  head.writeUInt16LE(text.length, 8);
  const parts = [head, Buffer.from(text), Buffer.from(data.buffer, data.byteOffset, data.byteLength)];
  // A copy outside Node's shared pool, so that the file starts on an aligned address.
  return Buffer.from(Uint8Array.from(Buffer.concat(parts)).buffer);
}

export function grayNpy(width, height, samples) {
  return npy('|u1', [height, width], Uint8Array.from(samples));
}

export function splitNpy(bytes) {
  const start = 10 + bytes.readUInt16LE(8);
  return { header: bytes.toString('latin1', 10, start).trim(), data: bytes.subarray(start), start };
}

export function pngChunk(type, data) {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

export function png({ width, height, channels, data }, ...extraChunks) {
  const header = Buffer.alloc(13);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  header.set([8 * data.BYTES_PER_ELEMENT, [0, 4, 2, 6][channels - 1]], 8);
  const samples = Buffer.from(data.slice().buffer);
  if (data.BYTES_PER_ELEMENT === 2) samples.swap16();
  const rowBytes = width * channels * data.BYTES_PER_ELEMENT;
  const rows = [];
  for (let at = 0; at < samples.length; at += rowBytes)
    rows.push(Buffer.of(0), samples.subarray(at, at + rowBytes));
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    pngChunk('IHDR', header),
    ...extraChunks,
    pngChunk('IDAT', deflateSync(Buffer.concat(rows))),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
}

/** Samples that look random and are the same in every run. */
export function speckled(width, height, channels, Samples = Uint8Array, seed = 1) {
  const data = new Samples(width * height * channels);
  for (let index = 0, state = seed; index < data.length; index++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    data[index] = state >>> 16;
  }
  return { width, height, channels, data };
}

/** `data` is the pixels as stored; `table` is the palette's entries, or the masks, as 32-bit numbers. */
export function bmp({ width, height, bits, compression = 0, table = [] }, data) {
  const head = Buffer.alloc(54 + 4 * table.length);
  head.write('BM');
  const fields = [
    head.length + data.length,
    0,
    head.length,
    40,
    width,
    height,
    1 + (bits << 16),
    compression,
  ];
  for (const [index, value] of fields.entries()) head.writeInt32LE(value, 2 + 4 * index);
  for (const [index, value] of table.entries()) head.writeUInt32LE(value, 54 + 4 * index);
  return Buffer.concat([head, Buffer.from(data)]);
}

/** A big-endian TIFF of one strip or tile for each page. `fields` maps tags to 16-bit values. */
export function tiff(...pages) {
  let file = Buffer.from('MM\0*\0\0\0\x08', 'latin1');
  for (const [index, { fields, data }] of pages.entries()) {
    const entries = Object.entries({ 262: 1, 273: 0, 279: data.length, ...fields });
    const head = Buffer.alloc(6 + 12 * entries.length);
    const start = file.length + head.length;
    head.writeUInt16BE(entries.length);
    for (const [at, [tag, value]] of entries.entries()) {
      for (const [word, each] of [Number(tag), 3, 0, 1, tag === '273' ? start : value].entries())
        head.writeUInt16BE(each, 2 + 12 * at + 2 * word);
    }
    head.writeUInt32BE(index + 1 < pages.length ? start + data.length : 0, head.length - 4);
    file = Buffer.concat([file, head, Buffer.from(data)]);
  }
  return file;
}
