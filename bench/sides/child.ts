import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';

/** A program that answers each line with a line, and ends when its input does. */
export class Child {
  readonly #process: ChildProcessByStdio<Writable, Readable, null>;
  readonly #lines: AsyncIterator<string>;
  /** Resolves to the reason. */
  readonly #ended: Promise<string>;

  constructor(command: string, args: readonly string[]) {
    this.#process = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
    this.#lines = createInterface(this.#process.stdout)[Symbol.asyncIterator]();
    this.#ended = new Promise((resolve) => {
      this.#process.on('error', ({ message }) => resolve(`${command} did not start (${message})`));
      this.#process.on('close', (code, signal) => resolve(`${command} ended with ${signal ?? code}`));
    });
    // A broken pipe is reported by `ask`, with the reason that the program ended.
    this.#process.stdin.on('error', () => {});
  }

  async ask(line: string): Promise<string> {
    this.#process.stdin.write(`${line}\n`);
    const answer = await this.#lines.next();
    if (answer.done) throw new Error(await this.#ended);
    return answer.value;
  }

  async close(): Promise<void> {
    this.#process.stdin.end();
    await this.#ended;
  }
}
