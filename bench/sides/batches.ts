import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Runner } from '../row.js';

const CONNECTIONS = 16;
const BATCH = 1000;
/** Enough for V8 to have optimised the route. */
const WARM_UP_BATCHES = 10;

/** Times batches of one request, in milliseconds a batch. */
export async function batches(url: string, method: string, path: string): Promise<Runner['run']> {
  const { hostname, port } = new URL(url);
  const request = Buffer.from(`${method} ${path} HTTP/1.1\r\nHost: ${hostname}\r\n\r\n`);
  const open = async (): Promise<Socket> => {
    const socket = connect({ host: hostname, port: Number(port), noDelay: true }).unref();
    await once(socket, 'connect');
    return socket;
  };
  let sockets: Socket[] = [];

  // Bare sockets, since an HTTP client costs as much as /healthz does, and would flatter the ratio.
  async function run(): Promise<number> {
    if (!sockets[0]?.writable) sockets = await Promise.all(Array.from({ length: CONNECTIONS }, open));
    let left = BATCH;
    const start = performance.now();
    await Promise.all(sockets.map((socket) => repeat(socket, request, () => left-- > 0)));
    return performance.now() - start;
  }
  for (let batch = 0; batch < WARM_UP_BATCHES; batch++) await run();
  return run;
}

/** For answers that are one JSON object. */
function repeat(socket: Socket, request: Buffer, goesOn: () => boolean): Promise<void> {
  return new Promise<void>((resolve, reject) => {
    let answer = '';
    const next = (): void => void (goesOn() ? socket.write(request) : resolve());
    socket.on('error', reject).on('close', () => reject(new Error('The service closed the connection.')));
    socket.on('data', (chunk) => {
      answer += chunk.toString('latin1');
      if (!answer.endsWith('}')) return;
      if (!answer.startsWith('HTTP/1.1 200')) return reject(new Error(answer));
      answer = '';
      next();
    });
    next();
  }).finally(() =>
    socket
      .removeAllListeners('data')
      .removeAllListeners('close')
      .removeAllListeners('error')
      .on('error', () => {}),
  );
}
