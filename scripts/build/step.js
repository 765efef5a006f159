import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A failure whose message is all that the user needs. */
export class BuildError extends Error {}

/**
 * @param {() => Promise<void>} main
 * @returns {Promise<void>}
 */
export async function reportingFailure(main) {
  try {
    await main();
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}

/**
 * Paths are relative to the project's root.
 * @typedef {object} Step
 * @property {string} label
 * @property {string[]} command
 * @property {string} output
 * @property {() => string[]} inputs Asked again after the command, which may have listed them.
 * @property {string} [tool] The version of the command's program.
 * @property {() => void} [prepare] Runs just before the command.
 */

/**
 * Runs the command unless it has already made its output from the same inputs. Contents decide, not
 * times, so switching branches and back rebuilds nothing.
 * @param {Step} step
 * @returns {Promise<void>}
 */
export function runStep(step) {
  // Addons share objects, so a step may be asked for twice.
  const running = steps.get(step.output) ?? runIfStale(step);
  steps.set(step.output, running);
  return running;
}

/** @type {Map<string, Promise<void>>} */
const steps = new Map();

/**
 * @param {Step} step
 * @returns {Promise<void>}
 */
async function runIfStale(step) {
  const output = resolve(ROOT, step.output);
  const stamp = `${output}.stamp`;
  const before = fingerprint(step);
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === before) return;
  await inTurn(async () => {
    console.error(step.label);
    rmSync(stamp, { force: true });
    step.prepare?.();
    mkdirSync(dirname(output), { recursive: true });
    // Read before the command, so that a file saved while it runs is built next time.
    for (const input of step.inputs()) digestOf(input);
    await execute(step);
    writeFileSync(stamp, fingerprint(step));
  });
}

/**
 * @param {string} folder
 * @param {RegExp} pattern
 * @param {{ recursive?: boolean }} [options]
 * @returns {string[]}
 */
export function filesIn(folder, pattern, { recursive = false } = {}) {
  const names = readdirSync(resolve(ROOT, folder), { recursive, encoding: 'utf8' });
  return names
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/** @type {Map<string, string>} */
const digests = new Map();

/**
 * @param {string} path
 * @returns {string}
 */
function digestOf(path) {
  const file = resolve(ROOT, path);
  if (!existsSync(file)) return 'missing';
  const digest = digests.get(file) ?? createHash('sha256').update(readFileSync(file)).digest('hex');
  digests.set(file, digest);
  return digest;
}

/**
 * @param {Step} step
 * @returns {string}
 */
function fingerprint({ command, tool, inputs }) {
  const parts = [command, tool, inputs().map((input) => [input, digestOf(input)])];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

let freeCores = availableParallelism();
/** @type {(() => void)[]} */
const waiting = [];

/**
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
async function inTurn(work) {
  if (freeCores-- <= 0) await new Promise((start) => waiting.push(() => start(undefined)));
  try {
    await work();
  } finally {
    freeCores++;
    waiting.shift()?.();
  }
}

/**
 * @param {Step} step
 * @returns {Promise<void>}
 */
function execute({ label, command: [program = '', ...args] }) {
  return new Promise((succeed, fail) => {
    // Progress goes to standard error, which leaves standard output to the service's log.
    spawn(program, args, { cwd: ROOT, stdio: ['ignore', 2, 2] })
      .on('error', (error) => fail(new BuildError(`${label}: cannot run ${program} (${error.message}).`)))
      .on('close', (code) => (code === 0 ? succeed() : fail(new BuildError(`${label} failed.`))));
  });
}
