// Writes openapi/openapi.json from the route schemas.
import { writeFile } from 'node:fs/promises';
import { buildApp } from '../services/api/app.js';
import { readConfig } from '../services/api/config.js';

const app = await buildApp(readConfig({ LOG_LEVEL: 'silent' }));
await app.ready();
await writeFile(
  new URL('../openapi/openapi.json', import.meta.url),
  `${JSON.stringify(app.swagger(), null, 2)}\n`,
);
await app.close();
