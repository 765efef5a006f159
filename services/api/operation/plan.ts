import type { Image } from '../../../src/core/image.js';
import type { Computation } from '../../../src/engine/computation.js';
import { enforceCost, type Operation, type Plan, type PlanContext } from '../../../src/filters/operation.js';
import { encodeArray, encodeImage } from '../../../src/image/encode.js';
import { requireRepresentable } from '../../../src/image/encode-picture.js';
import type { Encoded } from '../../../src/image/encoded.js';
import { defaultPictureFormat, isPictureFormat } from '../../../src/image/formats.js';
import { encodeRecords } from '../../../src/image/json-records.js';
import type { Source } from '../../../src/image/source.js';
import type { RouteOptions } from './route-options.js';

/** A finished result, of whichever kind, that knows how it is to be written. */
export interface Answer {
  /** The operation's `counts`, by name. */
  readonly counts: Readonly<Record<string, number>>;
  encode(): Promise<Encoded>;
}

/** Settles the work and its format from the header alone, or throws why it cannot be done. */
export function planAnswer(
  operation: Operation,
  source: Source,
  options: RouteOptions,
  context: PlanContext,
): Plan<Answer> {
  const { shape } = source;
  const { isBilevel = false, counts = {} } = operation.returns === 'picture' ? operation : {};
  const { quality, effort, format = defaultPictureFormat(source.format, isBilevel) } = options;
  const encoding = { format, quality, effort, isBilevel };

  function answering<Result>(
    plan: Plan<Result>,
    encode: (result: Result, how: typeof encoding, computation: Computation) => Encoded | Promise<Encoded>,
  ): Plan<Answer> {
    enforceCost(plan.cost, context.limits);
    return {
      cost: plan.cost,
      async run(image: Image, computation: Computation): Promise<Answer> {
        const result = await plan.run(image, computation);
        const counted = Object.keys(counts).map((name) => [name, (result as Record<string, number>)[name]]);
        return {
          counts: Object.fromEntries(counted),
          encode: async () => encode(result, encoding, computation),
        };
      },
    };
  }

  switch (operation.returns) {
    case 'picture': {
      const plan = operation.plan(shape, options, context);
      if (isPictureFormat(format))
        requireRepresentable(isBilevel ? { ...shape, dtype: 'uint8' } : shape, format);
      return answering(plan, encodeImage);
    }
    case 'array':
      return answering(operation.plan(shape, options, context), encodeArray);
    case 'records':
      return format === 'npy' && operation.planArray
        ? answering(operation.planArray(shape, options, context), encodeArray)
        : answering(operation.plan(shape, options, context), encodeRecords);
  }
}
