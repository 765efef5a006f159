import { type Image, type ImageShape, shapeOf } from '../core/image.js';
import type { Engine } from '../engine/engine.js';
import { enforceCost, type Plan, type PlanContext } from './operation.js';
import { engineOptions } from './options/common.js';
import { type Given, type OptionSet, type Resolved, resolveOptions } from './options/option.js';

export interface Runtime extends PlanContext {
  readonly engine: Engine;
}

interface Plannable<Options extends OptionSet, Result> {
  readonly options: Options;
  plan(shape: ImageShape, options: Resolved<Options>, context: PlanContext): Plan<Result>;
}

export type CallOptions<Options extends OptionSet> = Given<Options & typeof engineOptions> & {
  /** Stops the work; the call then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
};

/** Runs an operation on pixels that are already in memory. The result belongs to the caller. */
export async function perform<Options extends OptionSet, Result>(
  runtime: Runtime,
  operation: Plannable<Options, Result>,
  image: Image,
  { signal, ...given }: CallOptions<Options>,
): Promise<Result> {
  const options = resolveOptions({ ...operation.options, ...engineOptions }, given);
  const { backend, algorithm } = options as Resolved<typeof engineOptions>;
  const plan = operation.plan(shapeOf(image), options, runtime);
  enforceCost(plan.cost, runtime.limits);
  return plan.run(image, runtime.engine.begin({ backend, algorithm, signal }));
}
