import type { FastifyBaseLogger } from 'fastify';
import { Gauge, type Registry } from 'prom-client';
import { MemoryStore } from './memory-store.js';
import type { StoreSettings } from './settings.js';
import type { Store } from './store.js';

/** The store that the settings ask for, with its metric. */
export async function openStore(
  { redisUrl, storeBytes }: StoreSettings,
  log: FastifyBaseLogger,
  registry: Registry,
): Promise<Store> {
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      name,
      help,
      registers: [registry],
      collect(): void {
        this.set(read());
      },
    });
  if (!redisUrl) {
    const store = new MemoryStore(storeBytes);
    gauge('satbox_store_bytes', 'The part of SATBOX_STORE_BYTES that is taken.', () => store.heldBytes);
    return store;
  }
  // Loaded on demand, since most services never need the client.
  const { RedisConnection } = await import('./redis-connection.js');
  const { RedisStore } = await import('./redis-store.js');
  const connection = await RedisConnection.open(redisUrl(), log);
  gauge('satbox_redis_connected', '1 while Redis is connected, else 0.', () => Number(connection.isReady));
  return new RedisStore(connection);
}
