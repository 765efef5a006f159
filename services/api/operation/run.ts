import type { FastifyReply } from 'fastify';
import type { DeviceFault } from '../../../src/engine/gpu/faults.js';
import type { Cost, Operation } from '../../../src/filters/operation.js';
import type { Encoded } from '../../../src/image/encoded.js';
import type { Source } from '../../../src/image/source.js';
import { note } from '../plugins/observe.js';
import type { Exchange } from '../request/exchange.js';
import type { Service } from '../service.js';
import { planAnswer } from './plan.js';
import { reportWork } from './report.js';
import type { RouteOptions } from './route-options.js';
import { countHeader } from './schema.js';
import { Stopwatch } from './stopwatch.js';

/** An image whose header is known. */
export interface Input {
  readonly source: Source;
  /** The part of the operation's cost that builds tables which are there already. */
  readonly alreadyPaid?: Cost;
  onComputed?(): void;
}

/** An operation with its options, and the way to its image. */
export interface Call {
  readonly operation: Operation;
  readonly options: RouteOptions;
  open(stopwatch: Stopwatch): Promise<Input>;
}

/** Header, plan, pixels, result, bytes: each step is taken only if the cheaper ones before it pass. */
export async function runOperation(
  { operation, options, open }: Call,
  reply: FastifyReply,
  { signal, ticket, defer }: Exchange,
  service: Service,
): Promise<Encoded> {
  const { engine, metrics } = service;
  const onFallback = ({ code, message }: DeviceFault): void => {
    metrics.gpuFallbacks.inc({ reason: code });
    reply.log.warn({ reason: code, detail: message }, 'the GPU failed; the CPU takes over');
  };
  const computation = engine.begin({
    backend: options.backend,
    algorithm: options.algorithm,
    signal,
    onFallback,
  });
  defer(() => computation.release());

  const stopwatch = new Stopwatch(signal);
  const { source, alreadyPaid, onComputed } = await open(stopwatch);
  note(reply.request, { image: { format: source.format, ...source.shape } });
  const plan = planAnswer(operation, source, options, service, alreadyPaid);
  const { counts, encoded } = await ticket.run(plan, () => plan.run(computation, stopwatch));
  onComputed?.();
  signal.throwIfAborted();
  stopwatch.add('queue', ticket.queuedMs());

  reportWork(reply, operation.name, computation.report, stopwatch, metrics);
  for (const [name, count] of Object.entries(counts)) reply.header(countHeader(name), count);
  return encoded;
}
