import Fastify, { type FastifyInstance, LogController } from 'fastify';
import type { DestinationStream } from 'pino';
import { Engine } from '../../src/engine/engine.js';
import type { Config } from './config.js';
import { watchGpu } from './gpu-watch.js';
import { Metrics } from './metrics.js';
import { acceptBodies } from './plugins/bodies.js';
import { watchDraining } from './plugins/draining.js';
import { answerBadHttp, answerErrors, answerUnroutable } from './plugins/errors.js';
import { observeRequests, requestId } from './plugins/observe.js';
import { publishOpenApi } from './plugins/openapi.js';
import { haarCascadesRoute } from './routes/haar-cascades.js';
import { haarLayoutRoute } from './routes/haar-layout.js';
import { operatingRoutes } from './routes/operating.js';
import { operationRoutes } from './routes/operations.js';
import type { Service } from './service.js';

export interface AppParts {
  /** Started from the config if not given. */
  readonly engine?: Engine;
  /** Standard output if not given. */
  readonly log?: DestinationStream;
}

/** The whole service, not yet listening. */
export async function buildApp(config: Config, parts: AppParts = {}): Promise<FastifyInstance> {
  const service: Service = {
    engine: parts.engine ?? (await Engine.start(config.engine)),
    limits: config.limits,
    cascadeDirectory: config.cascadeDirectory,
    metrics: new Metrics(),
  };
  const app: FastifyInstance = Fastify({
    logger: { level: config.logLevel, stream: parts.log },
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: 'requestId' }),
    genReqId: requestId,
    frameworkErrors: answerUnroutable(service.metrics),
    clientErrorHandler: answerBadHttp,
    // A request that reaches a closing server is served, and /readyz speaks for itself.
    return503OnClosing: false,
  });

  // Route schemas feed the OpenAPI document. Options are checked by `resolveOptions`, as in the library.
  app.setValidatorCompiler(() => () => true);
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));

  watchGpu(service.engine.gpu, app.log, service.metrics.registry);
  observeRequests(app, service.metrics);
  const isDraining = watchDraining(app);
  answerErrors(app);
  await acceptBodies(app);
  await publishOpenApi(app);

  operationRoutes(app, service);
  haarLayoutRoute(app, service);
  haarCascadesRoute(app, service);
  operatingRoutes(app, service, isDraining);
  return app;
}
