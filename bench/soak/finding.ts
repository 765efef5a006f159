/** One row of the report. */
export interface Finding {
  readonly check: string;
  readonly measured: string;
  readonly target: string;
  readonly isMet: boolean;
}

export function noneOf(check: string, faults: readonly string[], total: number): Finding {
  const kinds = faults.length > 0 ? ` (${[...new Set(faults)].slice(0, 3).join('; ')})` : '';
  const measured = `${faults.length} of ${total}${kinds}`;
  return { check, measured, target: 'none', isMet: total > 0 && faults.length === 0 };
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
}

export function mebibytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20)} MiB`;
}
