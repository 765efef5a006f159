import { describe, expect, test } from 'vitest';
import { buildTableProgram, measure, SAMPLE_BYTES, SIDE } from './measure.js';

const program = await buildTableProgram('table-counts');

describe.each(['1r1w-lookback', '1r1w-skss', 'columns'] as const)('%s at 1024²', (method) => {
  test.each(['uint32', 'uint8'] as const)('reads and writes %s once, in one launch', (sample) => {
    const { launches, source, table, bankConflicts, timesCopy, shareUsed } = measure(program, method, sample);
    const sourceBytes = SIDE * SIDE * SAMPLE_BYTES[sample];
    const tableBytes = SIDE * SIDE * 4;
    expect({ launches, bankConflicts }).toEqual({ launches: 1, bankConflicts: 0 });
    expect(source).toMatchObject({ bytesRead: sourceBytes, distinctBytesRead: sourceBytes, bytesWritten: 0 });
    expect(table).toMatchObject({ bytesWritten: tableBytes, distinctBytesWritten: tableBytes });
    expect(shareUsed).toBeGreaterThanOrEqual(0.9);
    expect(timesCopy).toBeLessThanOrEqual(1.15);
  });
});

test('the counts tell 2r1w from those', () => {
  const { launches, source, timesCopy } = measure(program, '2r1w', 'uint32');
  expect(launches).toBeGreaterThan(1);
  expect(source.bytesRead).toBe(2 * source.bytes);
  expect(timesCopy).toBeGreaterThan(1.5);
});
