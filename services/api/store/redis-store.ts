import type { Redis } from 'ioredis';
import { SatboxError } from '../../../src/core/errors.js';
import type { RedisConnection } from './redis-connection.js';
import {
  CHUNK_BYTES,
  chunkField,
  damagedRecord,
  keyOf,
  RECORD_FIELDS,
  readRecord,
  writeRecord,
} from './redis-record.js';
import type { Store, StoredImage } from './store.js';

/** Files travel a chunk at a time, so that a large one holds up neither Redis nor the look-ups behind it. */
export class RedisStore implements Store {
  readonly heldBytes = 0;
  readonly isRemote = true;
  readonly #connection: RedisConnection;
  readonly #reads = new Map<string, Promise<Buffer | undefined>>();

  constructor(connection: RedisConnection) {
    this.#connection = connection;
  }

  async put(image: StoredImage, file: Buffer): Promise<void> {
    try {
      for (let index = 0; index * CHUNK_BYTES < file.length; index++) {
        // A copy, since a command that has timed out may still be waiting in the socket.
        const chunk = Buffer.from(file.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES));
        await this.#write(image, { [chunkField(index)]: chunk });
      }
      await this.#write(image, writeRecord(image));
    } catch (error) {
      // If this fails too, the chunks expire by themselves.
      this.delete(image.id).catch(() => {});
      throw error;
    }
  }

  async find(id: string): Promise<StoredImage | undefined> {
    return readRecord(id, await this.#ask((redis) => redis.hmget(keyOf(id), ...RECORD_FIELDS)));
  }

  read(image: StoredImage): Promise<Buffer | undefined> {
    const { id } = image;
    const reading = this.#reads.get(id) ?? this.#readChunks(image).finally(() => this.#reads.delete(id));
    this.#reads.set(id, reading);
    return reading;
  }

  async delete(id: string): Promise<void> {
    await this.#ask((redis) => redis.unlink(keyOf(id)));
  }

  close(): void {
    this.#connection.client.disconnect();
  }

  async #readChunks({ id, fileBytes }: StoredImage): Promise<Buffer | undefined> {
    const file = Buffer.allocUnsafeSlow(fileBytes);
    for (let index = 0, at = 0; at < fileBytes; index++) {
      const chunk = await this.#ask((redis) => redis.hgetBuffer(keyOf(id), chunkField(index)));
      if (!chunk && !(await this.find(id))) return undefined;
      if (!chunk?.length || at + chunk.length > fileBytes) throw damagedRecord();
      at += chunk.copy(file, at);
    }
    return file;
  }

  /** Every write carries the expiry, as a duration, since Redis's clock may differ from ours. */
  #write({ id, expiresAt }: StoredImage, fields: Record<string, Buffer | string>): Promise<void> {
    return this.#ask(async (redis) => {
      const writing = redis.multi().hset(keyOf(id), fields);
      const replies = await writing.pexpire(keyOf(id), expiresAt - Date.now()).exec();
      for (const [error] of replies ?? []) if (error) throw error;
    });
  }

  async #ask<Reply>(command: (redis: Redis) => Promise<Reply>): Promise<Reply> {
    if (!this.#connection.isReady) throw unavailable();
    try {
      return await command(this.#connection.client);
    } catch (caught) {
      // A refused transaction has its reason in an earlier reply.
      const error = (caught as { previousErrors?: Error[] }).previousErrors?.[0] ?? (caught as Error);
      if (/\bOOM\b/.test(error.message))
        throw new SatboxError('store-full', 'Redis has reached its limit on memory (maxmemory).');
      this.#connection.complain(error);
      throw unavailable();
    }
  }
}

function unavailable(): SatboxError {
  return new SatboxError(
    'store-unavailable',
    'Redis (SATBOX_REDIS_URL) is not serving; the log has the cause. Try again, or send the image with the request.',
  );
}
