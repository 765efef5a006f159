// npm run bench [-- WORD...]: times the jobs whose names hold any of the words, or else all of them.
// A missed target is reported, but only results that disagree make the run fail.
import { measure } from './measure.js';
import { describeMemory, MEMORY_JOB } from './memory.js';
import { describeMachine, TABLE_HEAD, tableLines } from './report.js';
import { MissingTool } from './row.js';
import { ROWS } from './rows.js';
import { pythonVersions, stopPython } from './sides/python.js';

const plain = (text: string): string => text.toLowerCase().replaceAll('×', 'x');

/** Resolves to the exit code. */
async function main(words: readonly string[]): Promise<number> {
  const isWanted = (job: string): boolean =>
    words.length === 0 || words.some((word) => plain(job).includes(plain(word)));
  const jobs = [...ROWS.map(({ job }) => job), MEMORY_JOB];
  if (!jobs.some(isWanted)) {
    console.error(`No job's name holds ${words.join(' or ')}. The jobs are:\n  ${jobs.join('\n  ')}`);
    return 2;
  }

  let allAgree = true;
  for (const [index, row] of ROWS.filter(({ job }) => isWanted(job)).entries()) {
    const measurement = await measure(row);
    if (index === 0) console.log(TABLE_HEAD);
    console.log(tableLines(measurement));
    allAgree &&= measurement.agreement.agrees;
  }
  if (isWanted(MEMORY_JOB)) console.log(`\n${await describeMemory()}`);
  console.log(`\n${await describeMachine(await pythonVersions())}`);
  return allAgree ? 0 : 1;
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof MissingTool)) throw error;
  console.error(error.message);
  process.exitCode = 2;
} finally {
  await stopPython();
}
