import { parentPort } from 'node:worker_threads';
import { type ErrorCode, SatboxError } from '../../core/errors.js';
import { TASKS, type Tasks } from './tasks.js';

export type Reply = { result: ArrayBufferView } | { code?: ErrorCode; message: string };

interface Order {
  readonly task: keyof Tasks;
  readonly file: ArrayBuffer;
  readonly header: never;
}

parentPort?.on('message', ({ task, file, header }: Order) => {
  try {
    const result = TASKS[task](Buffer.from(file), header);
    // The file goes back too, since an idle worker collects no garbage.
    parentPort?.postMessage({ result, file }, [result.buffer as ArrayBuffer, file]);
  } catch (error) {
    const code = error instanceof SatboxError ? error.code : undefined;
    parentPort?.postMessage({ code, message: (error as Error).message, file }, [file]);
  }
});
