import type { FastifyInstance } from 'fastify';
import type { Operation } from '../../../src/filters/operation.js';
import { OPERATIONS } from '../../../src/filters/operations.js';
import { openImage } from '../../../src/image/open.js';
import { HEADER_COST } from '../load/admission.js';
import { type RouteOptionSet, routeOptions } from '../operation/route-options.js';
import { type Input, runOperation } from '../operation/run.js';
import { storedSchema, uploadSchema } from '../operation/schema.js';
import type { Stopwatch } from '../operation/stopwatch.js';
import { respond } from '../request/exchange.js';
import { receiveOptions } from '../request/options.js';
import { hasBody, receiveBody } from '../request/receive.js';
import { uploadOf } from '../request/upload.js';
import type { Service } from '../service.js';
import { findImage, openStored } from '../store/query.js';
import { answerRegionsQuickly } from '../store/quick-regions.js';

export function operationRoutes(app: FastifyInstance, service: Service): void {
  for (const operation of OPERATIONS) {
    const optionSet = routeOptions(operation);
    uploadRoute(app, operation, optionSet, service);
    storedRoute(app, operation, optionSet, service);
  }
}

function uploadRoute(
  app: FastifyInstance,
  operation: Operation,
  optionSet: RouteOptionSet,
  service: Service,
): void {
  app.post(`/v1/${operation.name}`, { schema: uploadSchema(operation, optionSet) }, (request, reply) =>
    respond(reply, service, async (exchange) => {
      const { image, fields } = uploadOf(await receiveBody(reply, exchange, service));
      const options = await receiveOptions(optionSet, request, fields, exchange, service.limits);
      const open = (stopwatch: Stopwatch): Promise<Input> =>
        exchange.ticket.run(HEADER_COST, async () => ({
          source: await stopwatch.time('decode', () => openImage(image, service.limits, options.frame)),
        }));
      return runOperation({ operation, options, open }, reply, exchange, service);
    }),
  );
}

function storedRoute(
  app: FastifyInstance,
  operation: Operation,
  optionSet: RouteOptionSet,
  service: Service,
): void {
  const schema = storedSchema(operation, optionSet);
  app.post(`/v1/images/:id/${operation.name}`, { schema }, (request, reply) => {
    if (operation.name === 'regions' && answerRegionsQuickly(request, reply, service)) return;
    return respond(reply, service, async (exchange) => {
      const image = await findImage(request, service);
      const body = hasBody(request) ? await receiveBody(reply, exchange, service) : [];
      const options = await receiveOptions(optionSet, request, body, exchange, service.limits);
      const open = (stopwatch: Stopwatch): Promise<Input> =>
        openStored({ image, operation, options }, exchange, stopwatch, service);
      return runOperation({ operation, options, open }, reply, exchange, service);
    });
  });
}
