// Measures the jobs named by the arguments, briefly, and prints the measurements as JSON.
import { type Measurement, measure } from './measure.js';
import { ENGINE_ROWS } from './rows.js';
import { stopPython } from './sides/python.js';

const ROUNDS = 3;

const measurements: Measurement[] = [];
for (const row of ENGINE_ROWS)
  if (process.argv.includes(row.job)) measurements.push(await measure(row, ROUNDS));
await stopPython();
console.log(JSON.stringify(measurements));
