import { execFileSync } from 'node:child_process';

function coresAllowed(): number[] {
  const list =
    /: (\S+)/.exec(execFileSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' }))?.[1] ?? '';
  return list.split(',').flatMap((span) => {
    const [first = 0, last = first] = span.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

function pinTo(cores: number[]): void {
  execFileSync('taskset', ['-acp', cores.join(','), String(process.pid)]);
}

/**
 * Callers are other machines, whose sending takes no core from the service. `scenario` starts the service,
 * which inherits all cores but one, and then calls `moveAside` to have that one for itself.
 */
export async function onSeparateCores<Result>(
  scenario: (moveAside: () => void) => Promise<Result>,
): Promise<Result> {
  const cores = coresAllowed();
  if (cores.length > 1) pinTo(cores.slice(0, -1));
  try {
    return await scenario(() => pinTo(cores.slice(-1)));
  } finally {
    pinTo(cores);
  }
}
