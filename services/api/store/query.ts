// The way from an id to pixels, for one request.
import type { FastifyRequest } from 'fastify';
import type { Frames } from '../../../src/core/image.js';
import type { Operation } from '../../../src/filters/operation.js';
import { openImage } from '../../../src/image/open.js';
import type { Source } from '../../../src/image/source.js';
import { HEADER_COST } from '../load/admission.js';
import type { RouteOptions } from '../operation/route-options.js';
import type { Input } from '../operation/run.js';
import type { Stopwatch } from '../operation/stopwatch.js';
import type { Exchange } from '../request/exchange.js';
import type { Service } from '../service.js';
import type { Lease } from './cache.js';
import { Decoded, decodedBytes } from './decoded.js';
import { isImageId, noSuchImage, type StoredImage } from './store.js';
import { tableUse } from './table-use.js';

export interface Query {
  readonly image: StoredImage;
  readonly operation: Operation;
  readonly options: RouteOptions;
}

/** The store is asked every time, whatever is cached, so that a delete on another replica holds here. */
export async function findImage(request: FastifyRequest, { store, cache }: Service): Promise<StoredImage> {
  const { id } = request.params as { id: string };
  const image = isImageId(id) ? await store.find(id) : undefined;
  if (!image) cache.forget(id);
  if (image?.owner !== request.keyId) throw noSuchImage(id);
  return image;
}

export async function openStored(
  query: Query,
  exchange: Exchange,
  stopwatch: Stopwatch,
  service: Service,
): Promise<Input> {
  const { image, operation, options } = query;
  let lease: Lease | undefined = service.cache.lease(image.id, options.frame);
  let built = lease?.decoded.built;
  let justBuilt: string | undefined;
  exchange.defer(() => {
    // Only the release tells whether the cache has room to keep new tables.
    lease?.release();
    if (justBuilt) built?.add(justBuilt);
  });
  service.metrics.cacheLookups.inc({ result: lease ? 'hit' : 'miss' });
  const source =
    lease?.decoded.source ??
    cachingSource(await openFile(query, exchange, stopwatch, service), query, service, (loaded) => {
      lease = loaded;
      built = loaded.decoded.built;
    });
  const tables = tableUse(operation, options, source.shape);
  if (!tables) return { source };
  if (built?.has(tables.name)) return { source, alreadyPaid: tables.cost };
  return {
    source,
    onComputed(): void {
      justBuilt = tables.name;
    },
  };
}

async function openFile(
  { image, options }: Query,
  { ticket }: Exchange,
  stopwatch: Stopwatch,
  { store, limits }: Service,
): Promise<Source> {
  if (store.isRemote) await ticket.reserve(image.fileBytes);
  const file = await stopwatch.time('decode', () => store.read(image));
  if (!file) throw noSuchImage(image.id);
  return ticket.run(HEADER_COST, () =>
    stopwatch.time('decode', () => openImage(file, limits, options.frame)),
  );
}

/** The same source, decoding into the cache if it could ever fit there. */
function cachingSource(
  source: Source,
  { image, options }: Query,
  { cache, engine, limits, metrics }: Service,
  onLease: (lease: Lease) => void,
): Source {
  const bytes = decodedBytes(source);
  if (bytes > cache.mostBytes) return source;
  return {
    ...source,
    cost: { ...source.cost, bytes: source.cost.bytes + bytes },
    async decode(computation): Promise<Frames> {
      const lease = await cache.load(image, options.frame, () => {
        metrics.cacheFills.inc();
        return Decoded.from(source, engine, limits.timeoutMs);
      });
      onLease(lease);
      return lease.decoded.source.decode(computation);
    },
  };
}
