import { isDeepStrictEqual } from 'node:util';
import type { FastifyRequest } from 'fastify';
import { enforce, type Limits } from '../../../src/core/limits.js';
import { inSlices, type Sliced } from '../../../src/core/slices.js';
import type { Attachment } from '../../../src/filters/options/files.js';
import {
  invalidOption,
  type Option,
  type OptionSet,
  type Resolved,
  resolveOptions,
} from '../../../src/filters/options/option.js';
import { PIECE_LENGTH, parseJson } from './json.js';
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

/** The options of a request, from its query string and its form's fields. */
export function readOptions<Options extends OptionSet>(
  options: Options,
  request: FastifyRequest,
  limits: Limits,
  fields: readonly Part[] = [],
  attachments: ReadonlyMap<string, Attachment> = new Map(),
): Promise<Resolved<Options>> {
  const query = Object.entries(request.query as Record<string, string | string[]>).flatMap(([name, texts]) =>
    [texts].flat().map((text): [string, Spelt] => [name, text]),
  );
  const form = fields.map(({ name, bytes }): [string, Spelt] => [name, bytes]);

  function* read(): Sliced<Resolved<Options>> {
    const mentions = [
      ...(yield* mentionsIn(query, options, limits)),
      ...(yield* mentionsIn(form, options, limits)),
    ];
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

  const isLong = fields.some(({ name, bytes }) => bytes.length > PIECE_LENGTH && !attachments.has(name));
  if (!isLong) return inSlices(read());
  const reading = longRead.then(() => inSlices(read()));
  longRead = reading.then(
    () => {},
    () => {},
  );
  return reading;
}

function optionNamed(options: OptionSet, name: string): Option | undefined {
  return Object.hasOwn(options, name) ? options[name] : undefined;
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
