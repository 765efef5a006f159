import { SatboxError } from '../../../src/core/errors.js';
import type { Limits } from '../../../src/core/limits.js';
import { Attachment } from '../../../src/filters/options/files.js';
import { invalidOption, type OptionSet, optionNamed } from '../../../src/filters/options/option.js';
import { openImage } from '../../../src/image/open.js';
import type { CodecCost, Source } from '../../../src/image/source.js';
import type { Part } from './receive.js';

/** An attachment that has yet to be decoded, at a cost. */
export class FileAttachment extends Attachment {
  readonly cost: CodecCost;

  constructor(source: Source, blame: (error: unknown) => never) {
    super(source.shape, (computation) => source.decode(computation).then(([image]) => image, blame));
    this.cost = source.cost;
  }
}

/** Reads the header of each part that is an image option, the same way as the main image's. */
export async function openAttachments(
  options: OptionSet,
  fields: readonly Part[],
  limits: Limits,
): Promise<Map<string, Attachment>> {
  const attachments = new Map<string, Attachment>();
  for (const { name, bytes } of fields) {
    if (optionNamed(options, name)?.carrier !== 'image') continue;
    if (attachments.has(name)) throw invalidOption(`The form has several parts named ${name}. Send one.`);
    const blame = (error: unknown): never => {
      if (!(error instanceof SatboxError)) throw error;
      throw new SatboxError(error.code, `${name}: ${error.message}`, { cause: error });
    };
    const source = await openImage(bytes, limits).catch(blame);
    if (source.frames > 1) {
      throw new SatboxError(
        'frame-required',
        `${name}: The file has ${source.frames} frames. Send a file of one.`,
      );
    }
    attachments.set(name, new FileAttachment(source, blame));
  }
  return attachments;
}
