import { once } from 'node:events';
import type { FastifyBaseLogger } from 'fastify';
import { Redis } from 'ioredis';

/** No command carries more than a chunk of a file, so a longer wait means that Redis is in trouble. */
const PATIENCE_MS = 2000;
const LONGEST_RETRY_MS = 500;

/** A client that fails at once while Redis is away, and never stops trying to get back. */
export class RedisConnection {
  readonly client: Redis;
  readonly #password: string;
  readonly #log: FastifyBaseLogger;
  #lastComplaint = '';

  /** Waits for the first attempt only, so the service starts either way. */
  static async open(url: URL, log: FastifyBaseLogger): Promise<RedisConnection> {
    const connection = new RedisConnection(url, log);
    await once(connection.client, 'ready', { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => {});
    return connection;
  }

  private constructor(url: URL, log: FastifyBaseLogger) {
    this.#password = decodeURIComponent(url.password);
    this.#log = log.child({ redis: url.host });
    this.client = new Redis(url.href, {
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      autoResendUnfulfilledCommands: false,
      connectTimeout: PATIENCE_MS,
      commandTimeout: PATIENCE_MS,
      // Drops a connection that hangs, after which commands fail without waiting.
      socketTimeout: PATIENCE_MS,
      retryStrategy: (attempt: number): number => Math.min(50 * attempt, LONGEST_RETRY_MS),
      // After a failover the name leads to another server.
      reconnectOnError: ({ message }: Error): boolean => message.startsWith('READONLY'),
    });
    this.client.on('error', (error) => this.complain(error));
    this.client.on('ready', () => {
      this.#lastComplaint = '';
      this.#log.info('Redis is connected');
      this.#checkEviction();
    });
  }

  get isReady(): boolean {
    return this.client.status === 'ready';
  }

  /** Logs the message alone, since the error holds its command's arguments, and AUTH's are the password. */
  complain({ message, code }: NodeJS.ErrnoException): void {
    const text = message || String(code);
    const detail = this.#password ? text.replaceAll(this.#password, '***') : text;
    if (detail !== this.#lastComplaint) this.#log.warn({ detail }, 'Redis is unavailable');
    this.#lastComplaint = detail;
  }

  async #checkEviction(): Promise<void> {
    const info = await this.client.info('memory').catch(() => '');
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1];
    if (policy && policy !== 'noeviction')
      this.#log.warn({ policy }, 'Redis may drop stored images; set its maxmemory-policy to noeviction');
  }
}
