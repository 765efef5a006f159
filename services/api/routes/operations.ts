import type { FastifyInstance } from 'fastify';
import { OPERATIONS } from '../../../src/filters/operations.js';
import { openImage } from '../../../src/image/open.js';
import type { Source } from '../../../src/image/source.js';
import { routeOptions } from '../operation/route-options.js';
import { runOperation } from '../operation/run.js';
import { uploadSchema } from '../operation/schema.js';
import { openAttachments } from '../request/attachments.js';
import { respond } from '../request/exchange.js';
import { readOptions } from '../request/options.js';
import { receiveBody } from '../request/receive.js';
import { uploadOf } from '../request/upload.js';
import type { Service } from '../service.js';

/** About what a field takes as text and then as values, for each of its bytes. */
const PARSED_GROWTH = 4;

export function operationRoutes(app: FastifyInstance, service: Service): void {
  for (const operation of OPERATIONS) {
    const optionSet = routeOptions(operation);
    app.post(`/v1/${operation.name}`, { schema: uploadSchema(operation, optionSet) }, (request, reply) =>
      respond(reply, service, async (exchange) => {
        const { image, fields } = uploadOf(await receiveBody(reply, exchange, service));
        const attachments = await openAttachments(optionSet, fields, service.limits);
        const parsed = fields.filter(({ name }) => !attachments.has(name));
        const parsedBytes = parsed.reduce((sum, { bytes }) => sum + bytes.length, 0);
        if (parsedBytes > 0) await exchange.ticket.reserve(PARSED_GROWTH * parsedBytes);
        const options = await readOptions(optionSet, request, service.limits, fields, attachments);
        const open = (): Promise<Source> => openImage(image, service.limits, options.frame);
        return runOperation({ operation, options, open }, reply, exchange, service);
      }),
    );
  }
}
