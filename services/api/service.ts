import type { Engine } from '../../src/engine/engine.js';
import type { ServiceLimits } from './config.js';
import type { Metrics } from './metrics.js';

/** What the routes of one app share. */
export interface Service {
  readonly engine: Engine;
  readonly limits: ServiceLimits;
  readonly metrics: Metrics;
}
