import type { Image } from '../../../src/core/image.js';
import type { Limits } from '../../../src/core/limits.js';
import type { Computation } from '../../../src/engine/computation.js';
import { enforceCost, type Operation, type Plan } from '../../../src/filters/operation.js';
import { encodeArray, encodeImage } from '../../../src/image/encode.js';
import { requireRepresentable } from '../../../src/image/encode-picture.js';
import type { Encoded } from '../../../src/image/encoded.js';
import { defaultPictureFormat, isPictureFormat } from '../../../src/image/formats.js';
import { encodeRecords } from '../../../src/image/json-records.js';
import type { Source } from '../../../src/image/source.js';
import type { RouteOptions } from './route-options.js';

/** A finished result, of whichever kind, that knows how it is to be written. */
export interface Answer {
  encode(): Promise<Encoded>;
}

/** Settles the work and its format from the header alone, or throws why it cannot be done. */
export function planAnswer(
  operation: Operation,
  source: Source,
  options: RouteOptions,
  limits: Limits,
): Plan<Answer> {
  const { shape } = source;
  const { quality, effort, format = defaultPictureFormat(source.format) } = options;
  const encoding = { format, quality, effort };

  function answering<Result>(
    plan: Plan<Result>,
    encode: (result: Result, how: typeof encoding, computation: Computation) => Encoded | Promise<Encoded>,
  ): Plan<Answer> {
    enforceCost(plan.cost, limits);
    return {
      cost: plan.cost,
      async run(image: Image, computation: Computation): Promise<Answer> {
        const result = await plan.run(image, computation);
        return { encode: async () => encode(result, encoding, computation) };
      },
    };
  }

  switch (operation.returns) {
    case 'picture': {
      const plan = operation.plan(shape, options, limits);
      if (isPictureFormat(format)) requireRepresentable(shape, format);
      return answering(plan, encodeImage);
    }
    case 'array':
      return answering(operation.plan(shape, options, limits), encodeArray);
    case 'records':
      return format === 'npy' && operation.planArray
        ? answering(operation.planArray(shape, options, limits), encodeArray)
        : answering(operation.plan(shape, options, limits), encodeRecords);
  }
}
