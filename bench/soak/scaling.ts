import { OPERATIONS } from '../../src/filters/operations.js';
import { post } from './client.js';
import { grayNpy } from './files.js';
import { type Finding, noneOf } from './finding.js';
import { withService } from './service.js';

const MOST_RATIO = 12;
/** Scratch goes by the length of a row. */
const THIN_BUDGET_BYTES = 8 * 2 ** 30;
const MOST_RUNS = 15;
const ENOUGH_MS = 1000;

/** Options that suit an image of any shape, but for the Haar windows, which are one pixel thick. */
function pathOf(name: string, side: number, isColumn = false): string {
  const [type, window, rect] = isColumn ? ['type-2-y', '1x24', '0,0,1,24'] : ['type-2-x', '24x1', '0,0,24,1'];
  const queries: Record<string, string> = {
    blur: 'radius=15',
    'local-stats': 'radius=15',
    redact: `rect=0,0,${side},${side}`,
    'haar/features': `types=${type}&rect=${rect}`,
    'haar/responses': `type=${type}&window=${window}`,
  };
  return `/v1/${name}?${queries[name] ?? ''}`;
}

/** The best time of a few requests, and what the first adds to the peak RSS of a new process. */
function costOf(name: string, side: number): Promise<{ ms: number; bytes: number }> {
  const body = grayNpy(side, side);
  return withService(async (service) => {
    const timed = async (file: Buffer): Promise<number> => {
      const { status, content, ms } = await post(service, { path: pathOf(name, side), body: file });
      if (status !== 200) throw new Error(`${name} gave ${status} ${content}.`);
      return ms;
    };
    await timed(grayNpy(64, 64));
    const before = service.resetPeak();
    const end = performance.now() + ENOUGH_MS;
    const times = [await timed(body)];
    const bytes = service.memory('VmHWM') - before;
    while (times.length < MOST_RUNS && performance.now() < end) times.push(await timed(body));
    return { ms: Math.min(...times), bytes };
  });
}

export async function scaling(): Promise<Finding[]> {
  const findings: Finding[] = [];
  // Just below the size at which a table's entries double in width.
  const [small, large] = [1265, 4000];
  for (const { name } of OPERATIONS) {
    const [one, ten] = [await costOf(name, small), await costOf(name, large)];
    const [time, memory] = [ten.ms / one.ms, ten.bytes / one.bytes];
    findings.push({
      check: `\`${name}\`, 16 against 1.6 megapixels`,
      measured: `${time.toFixed(1)}× the time, ${memory.toFixed(1)}× the memory`,
      target: `at most ${MOST_RATIO}×`,
      isMet: time <= MOST_RATIO && memory <= MOST_RATIO,
    });
  }
  return [...findings, await thinImages()];
}

function thinImages(): Promise<Finding> {
  return withService(async (service) => {
    const faults: string[] = [];
    for (const isColumn of [false, true]) {
      const body = isColumn ? grayNpy(1, 10_000_000) : grayNpy(10_000_000, 1);
      for (const { name } of OPERATIONS) {
        const { status, content } = await post(service, { path: pathOf(name, 10_000_000, isColumn), body });
        if (status !== 200) faults.push(`${name} of a ${isColumn ? 'column' : 'row'}: ${status} ${content}`);
      }
    }
    return noneOf('Failures on 1×10,000,000 and its transpose', faults, 2 * OPERATIONS.length);
  }, THIN_BUDGET_BYTES);
}
