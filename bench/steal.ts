import { existsSync, readFileSync } from 'node:fs';

const STAT = '/proc/stat';

function ticks(): { stolen: number; wanted: number } {
  const [user = 0, nice = 0, system = 0, , , irq = 0, softIrq = 0, stolen = 0] = existsSync(STAT)
    ? (readFileSync(STAT, 'ascii').match(/\d+/g) ?? []).map(Number)
    : [];
  return { stolen, wanted: user + nice + system + irq + softIrq + stolen };
}

/** Returns a function that tells how much of the processor time wanted since now went to other virtual machines. */
export function watchSteal(): () => string {
  const before = ticks();
  return (): string => {
    const after = ticks();
    const share = (after.stolen - before.stolen) / (after.wanted - before.wanted);
    return Number.isNaN(share) ? 'unknown' : `${(100 * share).toFixed(1)}%`;
  };
}
