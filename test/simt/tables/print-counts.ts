// `npm run gpu:counts`
import { reportingFailure } from '../../../scripts/build/step.js';
import { buildTableProgram, METHODS, measure, RESIDENT_BLOCKS, SIDE } from './measure.js';

const COLUMNS = [
  ...['Algorithm', 'Launches', 'Reads per pixel', 'Reads per entry', 'Writes per entry'],
  ...['Traffic, × a copy', 'Sector bytes used', 'Bank conflicts'],
];

const printRow = (cells: readonly (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

await reportingFailure(async () => {
  const program = await buildTableProgram('table-counts');
  for (const sample of ['uint32', 'uint8'] as const) {
    console.log(`\n${SIDE}², ${sample} to uint32, ${RESIDENT_BLOCKS} resident blocks, fair schedule\n`);
    printRow(COLUMNS);
    printRow(COLUMNS.map((_, index) => (index === 0 ? '---' : '--:')));
    for (const method of METHODS) {
      const { launches, source, table, timesCopy, shareUsed, bankConflicts } = measure(
        program,
        method,
        sample,
      );
      const passes = [
        source.bytesRead / source.bytes,
        table.bytesRead / table.bytes,
        table.bytesWritten / table.bytes,
      ];
      printRow([
        method === 'columns' ? '`lcp`, column pass' : `\`${method}\``,
        launches,
        ...[...passes, timesCopy].map((ratio) => ratio.toFixed(3)),
        `${(100 * shareUsed).toFixed(1)}%`,
        bankConflicts,
      ]);
    }
  }
});
