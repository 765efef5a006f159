import { quote, SatboxError } from '../../../src/core/errors.js';
import { invalidOption } from '../../../src/filters/options/option.js';
import type { Part } from './receive.js';

export interface Upload {
  readonly image: Buffer;
  /** The other parts, which are options. */
  readonly fields: readonly Part[];
}

/** Finds the image: the whole body, or a form's part `image`. */
export function uploadOf(body: Part[] | Buffer): Upload {
  if (Buffer.isBuffer(body)) return { image: wholeBody(body), fields: [] };
  const images = body.filter(({ name }) => name === 'image');
  const fields = body.filter(({ name }) => name !== 'image');
  if (images.length > 1) throw invalidOption(`The form has ${images.length} parts named image. Send one.`);
  const image = images[0]?.bytes;
  if (image?.length) return { image, fields };
  if (image) throw new SatboxError('missing-image', 'The part named image is empty.');
  const names = fields.slice(0, 10).map(({ name }) => quote(name));
  const others = names.length > 0 ? `, only ${names.join(', ')}` : '';
  throw new SatboxError('missing-image', `The form has no part named image${others}.`);
}

function wholeBody(body: Buffer): Buffer {
  if (body.length === 0) {
    throw new SatboxError(
      'missing-image',
      'The body is empty. Send the image as the body, or as the part named image of a multipart form.',
    );
  }
  if (/^--.+\r\ncontent-/i.test(body.toString('latin1', 0, 128))) {
    throw new SatboxError(
      'malformed-request',
      'The body is a form, but the Content-Type is not multipart/form-data with its boundary.',
    );
  }
  return body;
}
