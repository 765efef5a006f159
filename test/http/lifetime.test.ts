// Pooled memory goes to the next request, so it must be released late enough, and always.
import { once } from 'node:events';
import { connect } from 'node:net';
import { afterEach, expect, test, vi } from 'vitest';
import { bodyOf, serve } from '../support/http.js';
import { npy, speckled, splitNpy } from '../support/http-files.js';

const { post, engine, port, log } = await serve();
afterEach(() => vi.restoreAllMocks());

const fileOf = ({ width, height, data }) => npy('|u1', [height, width], data);
const large = fileOf(speckled(2500, 2500, 1));

function request(path, body, length = body.length) {
  return Buffer.concat([
    Buffer.from(`POST ${path} HTTP/1.1\r\nHost: test\r\nContent-Length: ${length}\r\n\r\n`),
    body,
  ]);
}

function send(...requests) {
  const socket = connect(port, '127.0.0.1');
  socket.write(Buffer.concat(requests));
  return socket;
}

/** The computations begun from now on, each with a spy on `release`. */
function watchComputations(prepare = () => {}) {
  const computations = [];
  const begin = engine.begin.bind(engine);
  vi.spyOn(engine, 'begin').mockImplementation((asked) => {
    const computation = begin(asked);
    vi.spyOn(computation, 'release');
    prepare(computation);
    computations.push(computation);
    return computation;
  });
  return computations;
}

test('a slow reader keeps its result while other requests are served', async () => {
  const computations = watchComputations();
  const expected = await bodyOf(post('/v1/integral', large));
  const slow = await post('/v1/integral', large);
  await bodyOf(post('/v1/integral', fileOf(speckled(2500, 2500, 1, Uint8Array, 2))));
  expect(computations[1].release).not.toHaveBeenCalled();
  expect((await bodyOf(slow)).equals(expected)).toBe(true);
  await vi.waitFor(() => expect(computations[1].release).toHaveBeenCalledOnce());
});

test.each([
  ['run', '/v1/integral'],
  ['chore', '/v1/integral?format=json'],
])('a client that leaves during %s aborts it, and memory is held until it stops', async (step, path) => {
  let calls = 0;
  let letGo: (value?: unknown) => void;
  const computations = watchComputations((computation) => {
    const original = computation[step].bind(computation);
    computation[step] = async (job) => {
      // The second chore is the first to be made while the answer streams.
      if (++calls === (step === 'run' ? 1 : 2)) await new Promise((resolve) => (letGo = resolve));
      return original(job);
    };
  });
  const socket = send(request(path, large)).resume();
  await vi.waitFor(() => expect(letGo).toBeDefined(), 10_000);
  socket.destroy();
  const [{ signal, release }] = computations;
  await once(signal, 'abort');
  await bodyOf(post('/v1/regions', fileOf(speckled(2, 2, 1))));
  expect(release).not.toHaveBeenCalled();
  letGo();
  await vi.waitFor(() => expect(release).toHaveBeenCalledOnce());
  expect(log.findLast(({ url }) => url === path).status).toBe(499);
});

test('a client that leaves during the download frees its pipelined requests too', async () => {
  const computations = watchComputations();
  const socket = send(
    request('/v1/integral?padded=false', large),
    request('/v1/regions', fileOf(speckled(2, 2, 1))),
  );
  await once(socket, 'readable');
  await vi.waitFor(() => expect(computations).toHaveLength(2), 10_000);
  socket.destroy();
  for (const { release } of computations) await vi.waitFor(() => expect(release).toHaveBeenCalledOnce());
  expect(log.findLast(({ url }) => url === '/v1/integral?padded=false').status).toBe(499);
});

test('an abandoned upload gives its buffer back', async () => {
  const [take, giveBack] = [vi.spyOn(engine.buffers, 'take'), vi.spyOn(engine.buffers, 'giveBack')];
  const socket = send(request('/v1/integral', large.subarray(0, 1000), large.length));
  await vi.waitFor(() => expect(take).toHaveBeenCalledOnce());
  socket.destroy();
  await vi.waitFor(() => expect(giveBack).toHaveBeenCalledOnce());
  expect(giveBack.mock.calls[0][0].buffer === take.mock.results[0].value.buffer).toBe(true);
});

test('concurrent requests of one size do not mix', async () => {
  const client = async (_, seed) => {
    for (let round = 0; round < 4; round++) {
      const image = speckled(600, 600, 1, Uint8Array, 4 * seed + round);
      const { data } = splitNpy(await bodyOf(post('/v1/blur?radius=0', fileOf(image))));
      expect(data.equals(image.data)).toBe(true);
    }
  };
  await Promise.all(Array.from({ length: 8 }, client));
});

test('none of this is logged as a fault', () => {
  expect(log.filter(({ level }) => level >= 40)).toEqual([]);
});
