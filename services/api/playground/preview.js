import { send } from './client.js';
import { element } from './dom.js';

const EXIF_FLAG = 0x08;

/**
 * Calls that change no pixel. The second also takes floats, and scales them.
 * @type {[string, [string, string][]][]}
 */
const CONVERSIONS = [
  ['blur', []],
  ['local-stats', [['stat', 'mean']]],
];

/** @param {Blob} blob @returns {Promise<HTMLImageElement | undefined>} */
async function decode(blob) {
  const picture = element('img', { src: URL.createObjectURL(blob), draggable: false });
  try {
    await picture.decode();
    return picture;
  } catch {
    return undefined;
  } finally {
    URL.revokeObjectURL(picture.src);
  }
}

/**
 * Browsers may ignore a WebP's orientation, and boxes would then miss.
 * @param {Blob} blob
 * @returns {Promise<boolean>}
 */
async function isWebpWithExif(blob) {
  const header = new Uint8Array(await blob.slice(0, 21).arrayBuffer());
  const flags = header[20] ?? 0;
  return String.fromCharCode(...header.subarray(8, 16)) === 'WEBPVP8X' && (flags & EXIF_FLAG) !== 0;
}

/**
 * The service makes a PNG of what a browser cannot show, such as TIFF and NPY.
 * @param {File} image @param {AbortSignal} signal @returns {Promise<HTMLImageElement | undefined>}
 */
export async function preview(image, signal) {
  const picture = (await isWebpWithExif(image)) ? undefined : await decode(image);
  if (picture) return picture;
  for (const [operation, options] of CONVERSIONS) {
    const query = [...options, ...Object.entries({ radius: '0', frame: '0', format: 'png' })];
    const answer = await send({ operation, image, query, parts: [] }, { signal }).catch(() => undefined);
    if (answer) return decode(answer.body);
  }
  return undefined;
}
