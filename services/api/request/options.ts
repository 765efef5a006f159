import { isDeepStrictEqual } from 'node:util';
import type { FastifyRequest } from 'fastify';
import type { Attachment } from '../../../src/filters/options/files.js';
import {
  invalidOption,
  type Option,
  type OptionSet,
  type Resolved,
  resolveOptions,
} from '../../../src/filters/options/option.js';
import type { Part } from './receive.js';
import { readFile, readJson, readRect, readRectsFile, readText, type Spelt } from './spellings.js';

/** One place where an option was given, under the name used there. */
interface Mention {
  readonly name: string;
  readonly value: unknown;
}

/** The options of a request, from its query string and its form's fields. */
export function readOptions<Options extends OptionSet>(
  options: Options,
  request: FastifyRequest,
  fields: readonly Part[] = [],
  attachments: ReadonlyMap<string, Attachment> = new Map(),
): Resolved<Options> {
  const query = Object.entries(request.query as Record<string, string | string[]>).flatMap(([name, texts]) =>
    [texts].flat().map((text): [string, Spelt] => [name, text]),
  );
  const form = fields.map(({ name, bytes }): [string, Spelt] => [name, bytes]);

  const mentions = new Map<string, Mention[]>();
  for (const [option, mention] of [...mentionsIn(query, options), ...mentionsIn(form, options)]) {
    mentions.set(option, [...(mentions.get(option) ?? []), mention]);
  }
  const given = [...mentions].map(([name, all]) => [
    name,
    agreedValue(all, name, optionNamed(options, name)),
  ]);
  return resolveOptions(options, Object.fromEntries([...given, ...attachments]));
}

function optionNamed(options: OptionSet, name: string): Option | undefined {
  return Object.hasOwn(options, name) ? options[name] : undefined;
}

/** Pairs each mention with its option's name. An unknown name is passed on, for `resolveOptions` to refuse. */
function* mentionsIn(entries: [string, Spelt][], options: OptionSet): Generator<[string, Mention]> {
  const rectsName = Object.keys(options).find((name) => options[name]?.carrier === 'rects');
  const singleRects = [];
  for (const [name, spelt] of entries) {
    const carrier = optionNamed(options, name)?.carrier;
    if (rectsName && name === 'rect') singleRects.push(readRect(spelt));
    else if (rectsName && name === 'rectsFile')
      yield [rectsName, { name, value: readRectsFile(spelt, name) }];
    else if (carrier === undefined) yield [name, { name, value: '' }];
    else if (carrier === 'file' || carrier === 'image') yield [name, { name, value: readFile(spelt, name) }];
    else yield [name, { name, value: carrier === 'scalar' ? readText(spelt) : readJson(spelt, name) }];
  }
  if (rectsName && singleRects.length > 0) yield [rectsName, { name: 'rect', value: singleRects }];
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
