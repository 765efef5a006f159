import { expect, test } from 'vitest';
import { run } from './run.js';

test("the document passes Redocly's strict rules", async () => {
  const env = { REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
  const args = ['lint', 'openapi/openapi.json', '--config=openapi/redocly.yaml', '--format=json'];
  const { totals } = JSON.parse(await run('node_modules/.bin/redocly', args, { env }));
  expect(totals).toMatchObject({ errors: 0, warnings: 0 });
});
