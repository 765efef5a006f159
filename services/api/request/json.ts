// JSON.parse cannot pause, and megabytes of it would hold up every other request. Long text is cut at its
// commas, and parsed a piece at a time.
import { enforce, type Limits } from '../../../src/core/limits.js';
import type { Sliced } from '../../../src/core/slices.js';
import { decodeText } from '../../../src/core/text.js';
import { invalidOption } from '../../../src/filters/options/option.js';

/** What JSON.parse takes in under a millisecond. */
export const PIECE_LENGTH = 32 * 1024;
/** Real lists spend more than this on each object. Empty ones would take twenty times their text in memory. */
const LEAST_BYTES_PER_CONTAINER = 16;

const [QUOTE, BACKSLASH, COMMA, OPEN, CLOSE] = [...'"\\,{}'].map((mark) => mark.charCodeAt(0));
/** Maps square brackets onto braces. */
const EITHER_BRACKET = 0x20;

/** `name` says in errors what was being read. */
export function* parseJson(spelt: string | Uint8Array, name: string, limits: Limits): Sliced<unknown> {
  enforce(limits, 'maxJsonBytes', spelt.length, `${name} has`);
  try {
    return yield* parse((typeof spelt === 'string' ? spelt : decodeText(spelt)).trim(), name, limits);
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    // A position would be that within a piece.
    const fault =
      spelt.length > PIECE_LENGTH ? cause.message.replace(/ at position \d+.*/s, '') : cause.message;
    throw invalidOption(`${name} is not valid JSON: ${fault}.`);
  }
}

function* parse(text: string, name: string, limits: Limits): Sliced<unknown> {
  const cuts = yield* cutsIn(text, name, limits);
  const brackets = `${text[0]}${text.at(-1)}`;
  if (text.length <= PIECE_LENGTH || (brackets !== '[]' && brackets !== '{}')) return JSON.parse(text);

  const whole: unknown[] | object = brackets === '[]' ? [] : {};
  let start = 1;
  for (const end of [...cuts, text.length - 1]) {
    const piece = text.slice(start, end).trim();
    start = end + 1;
    if (piece === '' && cuts.length > 0) throw new SyntaxError('Unexpected comma');
    const part =
      piece.length <= 2 * PIECE_LENGTH
        ? JSON.parse(text[0] + piece + text.at(-1))
        : yield* parseLong(piece, Array.isArray(whole), name, limits);
    // Defined and not assigned, so that a key named __proto__ stays a key.
    if (Array.isArray(whole)) for (const item of part) whole.push(item);
    else Object.defineProperties(whole, Object.getOwnPropertyDescriptors(part));
    yield;
  }
  return whole;
}

/** One long item or member, as a container of its own. */
function* parseLong(piece: string, isItem: boolean, name: string, limits: Limits): Sliced<unknown> {
  if (isItem) return [yield* parse(piece, name, limits)];
  const key = /^"(?:[^"\\]|\\.){0,1000}"\s*:/.exec(piece)?.[0];
  if (!key) throw new SyntaxError('Expected a property name');
  return { [JSON.parse(key.slice(0, -1))]: yield* parse(piece.slice(key.length).trim(), name, limits) };
}

/** Commas of the outermost container, such that a piece is short or else one item. Also checks the nesting. */
function* cutsIn(text: string, name: string, limits: Limits): Sliced<number[]> {
  const cuts: number[] = [];
  let [depth, containers, isInString, lastComma] = [0, 0, false, 0];
  const itemEndsAt = (end: number): void => {
    const lastCut = cuts.at(-1) ?? 0;
    if (end - lastCut > PIECE_LENGTH && lastComma > lastCut) cuts.push(lastComma);
    lastComma = end;
  };
  for (let at = 0; at < text.length; yield) {
    for (const end = Math.min(at + PIECE_LENGTH, text.length); at < end; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) isInString = !isInString;
      else if (isInString) at += Number(code === BACKSLASH);
      else if (code === COMMA && depth === 1) itemEndsAt(at);
      else if ((code | EITHER_BRACKET) === CLOSE) depth--;
      else if ((code | EITHER_BRACKET) === OPEN) {
        containers++;
        if (++depth > limits.maxJsonDepth)
          enforce(limits, 'maxJsonDepth', depth, `${name} is nested at least`);
      }
    }
  }
  enforce(
    limits,
    'maxJsonBytes',
    containers * LEAST_BYTES_PER_CONTAINER,
    `With its ${containers} lists and objects, ${name} counts as`,
  );
  itemEndsAt(text.length - 1);
  return cuts;
}
