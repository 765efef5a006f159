import { imageBytes } from '../../../src/core/image.js';
import type { Computation } from '../../../src/engine/computation.js';
import { enforceCost, type Operation, type Plan, totalBytes } from '../../../src/filters/operation.js';
import { Attachment } from '../../../src/filters/options/files.js';
import type { Runtime } from '../../../src/filters/perform.js';
import { encodeArray, encodeImage } from '../../../src/image/encode.js';
import { requireRepresentable } from '../../../src/image/encode-picture.js';
import type { Encoded } from '../../../src/image/encoded.js';
import { defaultPictureFormat, isPictureFormat } from '../../../src/image/formats.js';
import { encodeRecords } from '../../../src/image/json-records.js';
import type { Source } from '../../../src/image/source.js';
import type { RouteOptions } from './route-options.js';
import type { Stopwatch } from './stopwatch.js';

/** An encoded result, with the operation's `counts` by name. */
export interface Answer {
  readonly counts: Readonly<Record<string, number>>;
  readonly encoded: Encoded;
}

export interface AnswerPlan {
  /** The most memory that it holds at once, from decoding to the encoded result. The upload is not counted. */
  readonly bytes: number;
  /** In the steps of SATBOX_MAX_WORK, codecs included. */
  readonly work: number;
  run(computation: Computation, stopwatch: Stopwatch): Promise<Answer>;
}

/** Settles the work and its format from the header alone, or throws why it cannot be done. */
export function planAnswer(
  operation: Operation,
  source: Source,
  options: RouteOptions,
  runtime: Runtime,
): AnswerPlan {
  const { shape } = source;
  const { isBilevel = false, counts = {} } = operation.returns === 'picture' ? operation : {};
  const { quality, effort, format = defaultPictureFormat(source.format, isBilevel) } = options;
  const encoding = { format, quality, effort, isBilevel };

  function answering<Result>(
    plan: Plan<Result>,
    encode: (result: Result, how: typeof encoding, computation: Computation) => Encoded | Promise<Encoded>,
  ): AnswerPlan {
    enforceCost(plan.cost, runtime.limits);
    return {
      bytes: imageBytes(shape) + totalBytes(plan.cost, shape, runtime.engine.threads),
      work: plan.cost.work,
      async run(computation: Computation, stopwatch: Stopwatch): Promise<Answer> {
        const image = await stopwatch.time('decode', () => source.decode(computation));
        for (const option of Object.values(options)) {
          if (option instanceof Attachment) await stopwatch.time('decode', () => option.pixels(computation));
        }
        const result = await stopwatch.time('compute', () => plan.run(image, computation));
        const encoded = await stopwatch.time('encode', async () => encode(result, encoding, computation));
        const counted = Object.keys(counts).map((name) => [name, (result as Record<string, number>)[name]]);
        return { counts: Object.fromEntries(counted), encoded };
      },
    };
  }

  switch (operation.returns) {
    case 'picture': {
      const plan = operation.plan(shape, options, runtime);
      if (isPictureFormat(format))
        requireRepresentable(isBilevel ? { ...shape, dtype: 'uint8' } : shape, format);
      return answering(plan, encodeImage);
    }
    case 'array':
      return answering(operation.plan(shape, options, runtime), encodeArray);
    case 'records':
      return format === 'npy' && operation.planArray
        ? answering(operation.planArray(shape, options, runtime), encodeArray)
        : answering(operation.plan(shape, options, runtime), encodeRecords);
  }
}
