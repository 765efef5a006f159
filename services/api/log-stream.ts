import pino, { type DestinationStream } from 'pino';

/**
 * Standard output, written once for each turn of the event loop: a system call for every line costs a small
 * request more than its work does. The write still blocks, so a slow reader cannot make lines pile up.
 */
export function batchedOutput(): DestinationStream {
  const output = pino.destination({ sync: true });
  let lines = '';
  const flush = (): void => {
    if (lines) output.write(lines);
    lines = '';
  };
  process.on('exit', flush);
  return {
    write(line: string): void {
      if (!lines) setImmediate(flush);
      lines += line;
    },
  };
}
