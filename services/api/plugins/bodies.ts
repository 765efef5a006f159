import multipart from '@fastify/multipart';
import type { FastifyInstance } from 'fastify';

const FORM = /^multipart\/form-data\s*;.*\bboundary=/i;

/** Leaves every body unread, for its route to receive. */
export async function acceptBodies(app: FastifyInstance): Promise<void> {
  // Only a form's Content-Type means anything here, and Fastify would refuse one that it cannot parse.
  app.addHook('onRequest', ({ raw: { headers } }, _reply, done) => {
    if (!FORM.test(headers['content-type'] ?? '')) delete headers['content-type'];
    done();
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  await app.register(multipart);
}
