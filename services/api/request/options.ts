import { isDeepStrictEqual } from 'node:util';
import type { FastifyRequest } from 'fastify';
import { enforce, type Limits } from '../../../src/core/limits.js';
import { inSlices, type Sliced } from '../../../src/core/slices.js';
import type { Attachment } from '../../../src/filters/options/files.js';
import {
  invalidOption,
  type Option,
  type OptionSet,
  optionNamed,
  type Resolved,
  resolveOptions,
} from '../../../src/filters/options/option.js';
import { openAttachments } from './attachments.js';
import type { Exchange } from './exchange.js';
import { PIECE_LENGTH, parseJson } from './json.js';
import { readJsonBody } from './json-body.js';
import type { Part } from './receive.js';
import { readFile, readRect, readRectsFile, readText, type Spelt } from './spellings.js';

/** One place where an option was given, under the name used there. */
interface Mention {
  readonly option: string;
  readonly name: string;
  readonly value: unknown;
}

/** Parsed JSON weighs several times its text and is in no budget, so long lists are read one request at a time. */
let longRead: Promise<unknown> = Promise.resolve();

/** About what a field takes as text and then as values, for each of its bytes. */
const PARSED_GROWTH = 4;

/** The options of a request with a body, which is a form's fields or else JSON. Reserves memory to parse it. */
export async function receiveOptions<Options extends OptionSet>(
  options: Options,
  request: FastifyRequest,
  body: readonly Part[] | Buffer,
  { ticket }: Exchange,
  limits: Limits,
): Promise<Resolved<Options>> {
  if (body.length === 0) return readOptions(options, request, limits);
  const attachments = await openAttachments(options, Buffer.isBuffer(body) ? [] : body, limits);
  const parsedBytes = textsIn(body, attachments).reduce((sum, text) => sum + text.length, 0);
  if (parsedBytes > 0) await ticket.reserve(PARSED_GROWTH * parsedBytes);
  return readOptions(options, request, limits, body, attachments);
}

/** The options of a request, from its query string and its body. */
export function readOptions<Options extends OptionSet>(
  options: Options,
  request: FastifyRequest,
  limits: Limits,
  body: readonly Part[] | Buffer = [],
  attachments: ReadonlyMap<string, Attachment> = new Map(),
): Promise<Resolved<Options>> {
  const query: [string, Spelt][] = [];
  for (const [name, texts] of Object.entries(request.query as Record<string, string | string[]>))
    for (const text of Array.isArray(texts) ? texts : [texts]) query.push([name, text]);

  const reader = read(options, query, body, attachments, limits);
  const isLong = textsIn(body, attachments).some((text) => text.length > PIECE_LENGTH);
  if (!isLong) return inSlices(reader);
  const reading = longRead.then(() => inSlices(reader));
  longRead = reading.then(
    () => {},
    () => {},
  );
  return reading;
}

/** Not a closure, since V8 makes a new prototype for each generator function that it evaluates. */
function* read<Options extends OptionSet>(
  options: Options,
  query: [string, Spelt][],
  body: readonly Part[] | Buffer,
  attachments: ReadonlyMap<string, Attachment>,
  limits: Limits,
): Sliced<Resolved<Options>> {
  const mentions = yield* mentionsIn(query, options, limits);
  if (body.length > 0) mentions.push(...(yield* mentionsInBody(body, options, limits)));
  yield;
  const given = [...new Set(mentions.map(({ option }) => option))].map((name) => [
    name,
    agreedValue(
      mentions.filter(({ option }) => option === name),
      name,
      optionNamed(options, name),
    ),
  ]);
  return resolveOptions(options, Object.fromEntries([...given, ...attachments]));
}

function textsIn(body: readonly Part[] | Buffer, attachments: ReadonlyMap<string, Attachment>): Buffer[] {
  if (Buffer.isBuffer(body)) return [body];
  return body.filter(({ name }) => !attachments.has(name)).map(({ bytes }) => bytes);
}

function* mentionsInBody(
  body: readonly Part[] | Buffer,
  options: OptionSet,
  limits: Limits,
): Sliced<Mention[]> {
  if (!Buffer.isBuffer(body))
    return yield* mentionsIn(
      body.map(({ name, bytes }) => [name, bytes]),
      options,
      limits,
    );
  const members = yield* readJsonBody(body, options, limits);
  return members.map(([name, value]) => ({ option: name, name, value }));
}

/** An unknown name is passed on, for `resolveOptions` to refuse. */
function* mentionsIn(entries: [string, Spelt][], options: OptionSet, limits: Limits): Sliced<Mention[]> {
  const rectsName = Object.keys(options).find((name) => options[name]?.carrier === 'rects');
  const mentions: Mention[] = [];
  const singleRects = [];
  const lists = new Set<string>();
  for (const [name, spelt] of entries) {
    const carrier = optionNamed(options, name)?.carrier;
    const isRectsFile = rectsName !== undefined && name === 'rectsFile';
    if (isRectsFile || carrier === 'json' || carrier === 'rects') {
      // Each could be as large as the limits allow.
      if (lists.has(name)) throw invalidOption(`${name} is given more than once.`);
      lists.add(name);
      const value = yield* (isRectsFile ? readRectsFile : parseJson)(spelt, name, limits);
      mentions.push({ option: isRectsFile ? rectsName : name, name, value });
    } else if (rectsName && name === 'rect') {
      enforce(limits, 'maxRects', singleRects.push(readRect(spelt)), 'The request has at least');
    } else {
      const value =
        carrier === undefined ? '' : carrier === 'scalar' ? readText(spelt, name) : readFile(spelt, name);
      mentions.push({ option: name, name, value });
    }
  }
  if (rectsName && singleRects.length > 0)
    mentions.push({ option: rectsName, name: 'rect', value: singleRects });
  return mentions;
}

/** Mentions are compared by what they mean, so `Wrap` agrees with `wrap`. */
function agreedValue(mentions: Mention[], name: string, option: Option | undefined): unknown {
  if (option && mentions.length > 1) {
    const [first, ...others] = mentions.map(({ value }) => option.read(value, name));
    if (others.some((other) => !isDeepStrictEqual(other, first))) {
      const names = [...new Set(mentions.map((mention) => mention.name))];
      const spellings = names.length > 1 ? ` (as ${names.join(' and ')})` : '';
      throw invalidOption(`${name} is given more than once${spellings}, with different values.`);
    }
  }
  return mentions[0]?.value;
}
