// Decides when each request may spend memory and take a worker. A request reserves twice or more: for its
// upload before reading it, and for its job once the header has told the cost.
import { SatboxError } from '../../../src/core/errors.js';
import type { LoadLimits } from './limits.js';

export type Lane = 'small' | 'large';
export type AdmissionLimits = Pick<
  LoadLimits,
  'memoryBytes' | 'maxQueue' | 'maxQueueMs' | 'maxSmallJobs' | 'maxLargeJobs'
>;

export interface JobCost {
  readonly bytes: number;
  readonly work: number;
}

/** Reading a header takes a worker too, or reads would pile up unseen in libuv's queue. */
export const HEADER_COST: JobCost = { bytes: 0, work: 0 };

/** One request's share. It waits for one thing at a time. */
export interface Ticket {
  queuedMs(): number;
  /** Adds memory for input. */
  reserve(bytes: number): Promise<void>;
  unreserve(bytes: number): void;
  /** Runs the job on a worker. Its memory stays reserved, since the answer lies in it. */
  run<Result>(cost: JobCost, job: () => Promise<Result>): Promise<Result>;
  leave(): void;
}

interface Holder {
  bytes: number;
  hasStarted: boolean;
  queuedMs: number;
  wish?: Wish;
}

interface Wish {
  readonly bytes: number;
  readonly lane: Lane;
  readonly isJob: boolean;
  settle(refusal?: unknown): void;
}

const SMALL_INPUT_BYTES = 2 * 2 ** 20;
const SMALL_JOB: JobCost = { bytes: 16 * 2 ** 20, work: 2 ** 25 };
/** Of the budget: what large requests leave to small ones, and what large inputs may fill ahead of their jobs. */
const SMALL_SHARE = 1 / 16;
const INPUT_SHARE = 1 / 4;
/** Of the queue, so that neither lane shuts the other out. */
const LANE_SHARE = 3 / 4;

export class Admission {
  readonly running: Record<Lane, number> = { small: 0, large: 0 };
  readonly waiting: Record<Lane, number> = { small: 0, large: 0 };
  heldBytes = 0;
  readonly #limits: AdmissionLimits;
  readonly #onChange: (heldBytes: number) => void;
  /** Oldest first. */
  readonly #holders = new Set<Holder>();
  #onEmpty: (() => void) | undefined;

  constructor(limits: AdmissionLimits, onChange: (heldBytes: number) => void = () => {}) {
    this.#limits = limits;
    this.#onChange = onChange;
  }

  get isClosed(): boolean {
    return this.#onEmpty !== undefined;
  }

  /** Refuses newcomers, and resolves when the last ticket has left. */
  close(): Promise<void> {
    return new Promise((resolve) => {
      this.#onEmpty = resolve;
      if (this.#holders.size === 0) resolve();
    });
  }

  /** An abort of `signal` ends any wait. */
  enter(signal: AbortSignal): Ticket {
    if (this.isClosed) throw new SatboxError('overloaded', 'The service is shutting down.');
    const holder: Holder = { bytes: 0, hasStarted: false, queuedMs: 0 };
    this.#holders.add(holder);
    return {
      queuedMs: () => holder.queuedMs,
      reserve: (bytes) => {
        const lane = holder.bytes + bytes > SMALL_INPUT_BYTES ? 'large' : 'small';
        return this.#ask(holder, { bytes, lane, isJob: false }, signal);
      },
      unreserve: (bytes) => {
        this.#add(holder, -bytes);
        this.#advance();
      },
      run: async ({ bytes, work }, job) => {
        const lane = bytes > SMALL_JOB.bytes || work > SMALL_JOB.work ? 'large' : 'small';
        await this.#ask(holder, { bytes, lane, isJob: true }, signal);
        try {
          return await job();
        } finally {
          this.running[lane]--;
          this.#advance();
        }
      },
      leave: () => {
        holder.wish?.settle(new Error('the request has ended'));
        const { bytes } = holder;
        this.#add(holder, -bytes);
        this.#holders.delete(holder);
        // One that was refused at once frees nothing.
        if (bytes > 0) this.#advance();
        if (this.#holders.size === 0) this.#onEmpty?.();
      },
    };
  }

  async #ask(holder: Holder, asked: Omit<Wish, 'settle'>, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const { memoryBytes, maxQueue, maxQueueMs } = this.#limits;
    const { lane } = asked;
    const total = Math.ceil(holder.bytes + asked.bytes);
    if (total > memoryBytes) {
      throw new SatboxError(
        'job-too-large',
        `The request would take ${total} bytes of memory; the limit is ${memoryBytes} (SATBOX_MEMORY_BYTES).`,
      );
    }
    const queued = this.waiting.small + this.waiting.large;
    const isFull = this.#isFull(lane);
    const full = (): SatboxError =>
      overloaded(`${queued} requests are waiting; the limit is ${maxQueue} (SATBOX_MAX_QUEUE)`);
    // Reading an upload that would then find no place is wasted effort. Its header needs a small worker.
    const isShut = (each: Lane): boolean => this.waiting[each] > 0 && this.#isFull(each);
    if (holder.bytes === 0 && (isShut(lane) || isShut('small'))) throw full();

    if (queued === 0 && this.#startsAtOnce(holder, asked)) return;

    return new Promise((resolve, reject) => {
      const since = performance.now();
      let timer: NodeJS.Timeout | undefined;
      const giveUp = (refusal: unknown): void => {
        holder.wish?.settle(refusal);
        this.#advance();
      };
      const onAbort = (): void => giveUp(signal.reason);
      const settle = (refusal?: unknown): void => {
        holder.wish = undefined;
        this.waiting[lane]--;
        if (timer) holder.queuedMs += performance.now() - since;
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
        if (refusal) reject(refusal);
        else resolve();
      };
      holder.wish = { ...asked, bytes: Math.ceil(asked.bytes), settle };
      this.waiting[lane]++;
      this.#advance();
      if (!holder.wish) return;
      if (isFull) return giveUp(full());
      signal.addEventListener('abort', onAbort);
      timer = setTimeout(
        () => giveUp(overloaded(`the request waited ${maxQueueMs} ms, half of SATBOX_TIMEOUT_MS`)),
        maxQueueMs - holder.queuedMs,
      );
    });
  }

  /** What `#grant` would do for a small job with nobody ahead of it, without the cost of a wish. */
  #startsAtOnce(holder: Holder, { bytes, lane, isJob }: Omit<Wish, 'settle'>): boolean {
    const { memoryBytes, maxSmallJobs } = this.#limits;
    const fits = this.heldBytes + Math.ceil(bytes) <= memoryBytes && this.running.small < maxSmallJobs;
    if (!isJob || lane !== 'small' || !fits) return false;
    this.#add(holder, Math.ceil(bytes));
    this.running.small++;
    holder.hasStarted ||= bytes > 0;
    this.#onChange(this.heldBytes);
    return true;
  }

  #isFull(lane: Lane): boolean {
    const { maxQueue } = this.#limits;
    const { small, large } = this.waiting;
    return small + large >= maxQueue || this.waiting[lane] >= Math.ceil(maxQueue * LANE_SHARE);
  }

  #add(holder: Holder, bytes: number): void {
    holder.bytes += bytes;
    this.heldBytes += bytes;
  }

  #advance(): void {
    if (this.waiting.small + this.waiting.large > 0) {
      this.#grant();
      this.#breakDeadlock();
    }
    this.#onChange(this.heldBytes);
  }

  /** In order of arrival. A wish that lacks memory is passed only in ways that cannot starve it. */
  #grant(): void {
    const { memoryBytes, maxSmallJobs, maxLargeJobs } = this.#limits;
    const workers = { small: maxSmallJobs, large: maxLargeJobs };
    const smallShare = memoryBytes * SMALL_SHARE;
    let isInputBarred = false;
    /** The bytes that the first wish which only has to wait is saving up. */
    let claimed = 0;
    let passedBytes = 0;
    for (const holder of this.#holders) {
      const { wish } = holder;
      if (!wish) {
        if (claimed > 0) passedBytes += holder.bytes;
        continue;
      }
      const { bytes, lane, isJob } = wish;
      if (isJob && this.running[lane] >= workers[lane]) continue;
      const isNewInput = isNewLargeInput(holder);
      if (isNewInput) isInputBarred ||= !this.#hasRoomForInput(bytes);
      if (isNewInput && isInputBarred) continue;

      const spare = memoryBytes - this.heldBytes - bytes;
      const fits = spare >= (lane === 'large' && this.running.large > 0 ? smallShare : 0);
      const mayPass =
        claimed === 0 ||
        bytes === 0 ||
        spare >= claimed ||
        (lane === 'small' && passedBytes + holder.bytes + bytes <= smallShare);
      if (fits && mayPass) {
        this.#add(holder, bytes);
        if (claimed > 0) passedBytes += holder.bytes;
        if (isJob) this.running[lane]++;
        holder.hasStarted ||= isJob && bytes > 0;
        wish.settle();
      } else if (!fits) {
        isInputBarred = true;
        if (claimed === 0 && this.#pinnedBytes() + bytes <= memoryBytes) claimed = bytes;
      }
    }
  }

  #hasRoomForInput(bytes: number): boolean {
    const held = this.#bytesOf((each) => !each.hasStarted && each.bytes > SMALL_INPUT_BYTES);
    return held === 0 || held + bytes <= this.#limits.memoryBytes * INPUT_SHARE;
  }

  /** If waiting requests hold so much input that none of them could ever go on, the youngest is refused. */
  #breakDeadlock(): void {
    const waiters = [...this.#holders].filter(({ wish, bytes }) => wish && bytes > 0);
    const wished = waiters.filter((each) => !isNewLargeInput(each)).map(({ wish }) => wish?.bytes ?? 0);
    if (wished.length === 0 || this.#pinnedBytes() + Math.min(...wished) <= this.#limits.memoryBytes) return;
    waiters.at(-1)?.wish?.settle(overloaded('earlier requests need its memory (SATBOX_MEMORY_BYTES)'));
  }

  /** Memory that will not come free by waiting. */
  #pinnedBytes(): number {
    return this.#bytesOf(({ wish }) => wish !== undefined);
  }

  #bytesOf(counts: (holder: Holder) => boolean): number {
    let bytes = 0;
    for (const holder of this.#holders) if (counts(holder)) bytes += holder.bytes;
    return bytes;
  }
}

function isNewLargeInput({ wish, bytes }: Holder): boolean {
  return wish?.lane === 'large' && !wish.isJob && bytes <= SMALL_INPUT_BYTES;
}

function overloaded(cause: string): SatboxError {
  return new SatboxError('overloaded', `The service is busy: ${cause}. Try again.`);
}
