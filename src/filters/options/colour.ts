import Type from 'typebox';
import type { Option } from './option.js';
import { scalar } from './scalars.js';

/** Red, green and blue, each from 0 to 255. */
export type Colour = readonly [number, number, number];

const NAMED: Readonly<Record<string, string>> = {
  black: '000000',
  white: 'ffffff',
  gray: '808080',
  grey: '808080',
  red: 'ff0000',
  green: '008000',
  blue: '0000ff',
};

export function colourOption(notes: { default: string; description: string }): Option<string, Colour> {
  const accepts = `hex such as ff8800 or #f80, red,green,blue from 0 to 255, or one of ${Object.keys(NAMED).join(', ')}`;
  return scalar(Type.String(notes), accepts, (given) => {
    if (typeof given !== 'string') return undefined;
    const text = given.toLowerCase();
    const hex = /^#?([\da-f]{3}|[\da-f]{6})$/.exec(Object.hasOwn(NAMED, text) ? `${NAMED[text]}` : text)?.[1];
    if (hex) return [...Buffer.from(hex.length === 3 ? hex.replace(/./g, '$&$&') : hex, 'hex')];
    const levels = /^(\d+) *, *(\d+) *, *(\d+)$/.exec(text)?.slice(1).map(Number);
    return levels?.every((level) => level <= 255) ? levels : undefined;
  });
}
