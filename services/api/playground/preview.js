import { send } from './client.js';
import { element } from './dom.js';

/** Calls that change no pixel. The second also takes floats, and scales them. @type {[string, [string, string][]][]} */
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
 * The service makes a PNG of what a browser cannot show, such as TIFF and NPY.
 * @param {File} image @param {AbortSignal} signal @returns {Promise<HTMLImageElement | undefined>}
 */
export async function preview(image, signal) {
  const picture = await decode(image);
  if (picture) return picture;
  for (const [operation, options] of CONVERSIONS) {
    const query = [...options, ...Object.entries({ radius: '0', frame: '0', format: 'png' })];
    const answer = await send({ operation, image, query, parts: [] }, { signal }).catch(() => undefined);
    if (answer) return decode(answer.body);
  }
  return undefined;
}
