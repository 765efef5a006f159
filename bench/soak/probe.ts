// A process of its own, so that the load generator's event loop is not in the times.
import { once } from 'node:events';
import { Agent, get } from 'node:http';

const INTERVAL_MS = 20;
const agent = new Agent({ keepAlive: true });
const times: number[] = [];

async function probe(): Promise<number> {
  const started = performance.now();
  const [response] = await once(get(`${process.argv[2]}/healthz`, { agent }), 'response');
  await once(response.resume(), 'end');
  if (response.statusCode !== 200) throw new Error(`/healthz gave ${response.statusCode}.`);
  return performance.now() - started;
}

await probe();
// On a fixed beat: waiting for each answer would hide all but one probe of a stall.
setInterval(async () => times.push(await probe()), INTERVAL_MS);
process.on('message', () => process.send?.(times, () => process.exit()));
process.on('disconnect', () => process.exit());
process.send?.('ready');
