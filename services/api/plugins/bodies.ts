import multipart from '@fastify/multipart';
import type { FastifyInstance } from 'fastify';

const FORM = /^multipart\/form-data\s*;.*\bboundary="?([^";\\]*[^";\\\s])/i;

/** Leaves every body unread, for its route to receive. */
export async function acceptBodies(app: FastifyInstance): Promise<void> {
  // Fastify refuses a Content-Type that it cannot parse, such as one whose boundary lacks its quotes.
  // Only a form's boundary means anything here, so the rest is dropped.
  app.addHook('onRequest', ({ raw: { headers } }, _reply, done) => {
    const boundary = FORM.exec(headers['content-type'] ?? '')?.[1];
    headers['content-type'] = boundary && `multipart/form-data; boundary="${boundary}"`;
    done();
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  await app.register(multipart);
}
