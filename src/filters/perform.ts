import { type Image, type ImageShape, shapeOf } from '../core/image.js';
import type { Limits } from '../core/limits.js';
import type { Engine } from '../engine/engine.js';
import { enforceCost, type Plan } from './operation.js';
import { engineOptions } from './options/common.js';
import { type Given, type OptionSet, type Resolved, resolveOptions } from './options/option.js';

interface Plannable<Options extends OptionSet, Result> {
  readonly options: Options;
  plan(shape: ImageShape, options: Resolved<Options>, limits: Limits): Plan<Result>;
}

export type CallOptions<Options extends OptionSet> = Given<Options & typeof engineOptions> & {
  /** Stops the work; the call then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
};

/** Runs an operation on pixels that are already in memory. The result belongs to the caller. */
export async function perform<Options extends OptionSet, Result>(
  { engine, limits }: { readonly engine: Engine; readonly limits: Limits },
  operation: Plannable<Options, Result>,
  image: Image,
  { signal, ...given }: CallOptions<Options>,
): Promise<Result> {
  const options = resolveOptions({ ...operation.options, ...engineOptions }, given);
  const { backend, algorithm } = options as Resolved<typeof engineOptions>;
  const plan = operation.plan(shapeOf(image), options, limits);
  enforceCost(plan.cost, limits);
  return plan.run(image, engine.begin({ backend, algorithm, signal }));
}
