import type { FastifyBaseLogger } from 'fastify';
import type { Metrics } from '../metrics.js';
import { MemoryStore } from './memory-store.js';
import type { StoreSettings } from './settings.js';
import type { Store } from './store.js';

/** The store that the settings ask for, with its metric. */
export async function openStore(
  { redisUrl, storeBytes }: StoreSettings,
  log: FastifyBaseLogger,
  metrics: Metrics,
): Promise<Store> {
  if (!redisUrl) {
    const store = new MemoryStore(storeBytes);
    metrics.watch(
      'satbox_store_bytes',
      'The part of SATBOX_STORE_BYTES that is taken.',
      () => store.heldBytes,
    );
    return store;
  }
  // Loaded on demand, since most services never need the client.
  const { RedisConnection } = await import('./redis-connection.js');
  const { RedisStore } = await import('./redis-store.js');
  const connection = await RedisConnection.open(redisUrl(), log);
  metrics.watch('satbox_redis_connected', '1 while Redis is connected, else 0.', () =>
    Number(connection.isReady),
  );
  return new RedisStore(connection);
}
