// The service that one would write in ten lines. It prints its address, and ends with its input.
import Fastify from 'fastify';
import sharp from 'sharp';
import { JPEG_SETTINGS } from './jpeg-settings.js';

sharp.cache(false);
const app = Fastify({ bodyLimit: 2 ** 26 });
app.addContentTypeParser('image/jpeg', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
app.post('/', ({ body }) =>
  sharp(body as Buffer)
    .blur(9)
    .jpeg(JPEG_SETTINGS)
    .toBuffer(),
);
console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
process.stdin.on('end', () => process.exit()).resume();
