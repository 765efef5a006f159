import type { ImageShape } from '../../../src/core/image.js';
import type { PackedFeatures } from '../../../src/engine/jobs.js';
import type { Cost, Operation } from '../../../src/filters/operation.js';
import { tableCost } from '../../../src/filters/table-cost.js';
import type { RouteOptions } from '../operation/route-options.js';

/** The kept tables that a call looks up. Calls with one name use the same tables. */
export interface TableUse {
  readonly name: string;
  /** The part of the plan's cost that builds them. */
  readonly cost: Cost;
}

/** Nothing for an operation that keeps no tables. */
export function tableUse(
  operation: Operation,
  options: RouteOptions,
  shape: ImageShape,
): TableUse | undefined {
  const use = (gray: boolean, tables: string[]): TableUse => ({
    name: `${operation.name} ${options.backend} ${gray} ${tables}`,
    cost: tableCost(shape, gray, tables.length, 0),
  });
  switch (operation.name) {
    case 'regions': {
      const stat = options.format === 'npy' ? options.stat : 'variance';
      // `sumSquares` is charged for two tables but may build one, so it has a name of its own.
      const squares = stat === 'sum' || stat === 'mean' ? [] : [String(stat)];
      return use(options.gray === true, ['sum', ...squares]);
    }
    case 'haar/features': {
      const features = options.features as PackedFeatures | undefined;
      return use(true, [
        'sum',
        ...(options.normalize ? ['squares'] : []),
        ...(features?.tilted.includes(1) ? ['tilted'] : []),
      ]);
    }
    case 'haar/responses':
      return use(true, ['sum']);
    default:
      return undefined;
  }
}
