import { buildProgram, type Program } from '../program.js';
import type { AllocationCounts, KernelCounts } from '../types.js';

/** The algorithms, and `columns` for LCP's column pass alone. */
export const METHODS = ['1r1w-lookback', '1r1w-skss', 'columns', 'lcp', '1r1w', 'hybrid', '2r1w'] as const;
export const BASELINES = [
  '2r2w',
  '4r4w',
  '4r1w',
  'scan-transpose-scan',
  'pivots',
  'brlt-scanrow',
  'scanrow-brlt',
  'scanrowcolumn',
] as const;
export const SCANS = ['look-back', 'reduce-then-scan', 'chained', 'cyclic-chained'] as const;
export const SAMPLE_BYTES = { uint32: 4, uint8: 1 } as const;
export const SIDE = 1024;
export const RESIDENT_BLOCKS = 56;

interface Bytes {
  readonly read: number;
  readonly written: number;
}

export interface Measures {
  /** A kernel's traffic counts as strided if it uses under half of the sectors that it touches. */
  readonly coalesced: Bytes;
  readonly strided: Bytes;
  readonly launches: number;
  readonly source: AllocationCounts;
  readonly table: AllocationCounts;
  /** All global traffic, with the clearing of flags, over that of a copy from source to table. */
  readonly timesCopy: number;
  /** Of the bytes in the sectors that were touched. */
  readonly shareUsed: number;
  readonly bankConflicts: number;
}

export function buildTableProgram(name: string, flags: string[] = []): Promise<Program> {
  return buildProgram(name, ['test/simt/tables/table.cu'], flags);
}

export function measure(program: Program, method: string, sample: keyof typeof SAMPLE_BYTES): Measures {
  const { stdout, stderr, counts } = program(
    [method, ...(SCANS.some((scan) => scan === method) ? [SIDE * SIDE, 1] : [SIDE, SIDE]), sample],
    ['configure', { counting: true, residentBlocks: RESIDENT_BLOCKS, schedule: 'fair' }],
  );
  const [source, table] = counts.allocations.filter(({ bytes }) => bytes >= SIDE * SIDE);
  if (stdout !== 'right' || !source || !table) throw new Error(`${method} failed: ${stdout} ${stderr}`);
  const total = (name: keyof KernelCounts): number =>
    Object.values(counts.kernels).reduce((sum, kernel) => sum + kernel[name], 0);
  const bytesOf = (isStrided: boolean): Bytes =>
    Object.values(counts.kernels)
      .filter(({ sectorBytesUsed, sectors }) => sectorBytesUsed < 16 * sectors === isStrided)
      .reduce(
        (sum, kernel) => ({ read: sum.read + kernel.bytesRead, written: sum.written + kernel.bytesWritten }),
        { read: 0, written: 0 },
      );
  return {
    coalesced: bytesOf(false),
    strided: bytesOf(true),
    launches: total('launches'),
    source,
    table,
    timesCopy: (total('bytesRead') + total('bytesWritten') + counts.bytesSet) / (source.bytes + table.bytes),
    shareUsed: total('sectorBytesUsed') / (32 * total('sectors')),
    bankConflicts: total('bankConflicts'),
  };
}
