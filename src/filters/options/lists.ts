import type { Static, TSchema } from 'typebox';
import { Compile } from 'typebox/compile';
import { quote } from '../../core/errors.js';
import { invalidOption } from './option.js';

/** Checks a list item by item, so that an error points at the value: "rects[3].width must be >= 1". */
export function listChecker<Item extends TSchema>(
  item: Item,
): (given: unknown, name: string) => Static<Item>[] {
  const validator = Compile(item);
  return (given, name) => {
    if (!Array.isArray(given)) throw invalidOption(`${name} must be a list, not ${quote(given)}.`);
    const index = given.findIndex((each) => !validator.Check(each));
    if (index < 0) return given;
    const [error] = validator.Errors(given[index]);
    const path = error?.instancePath.replace(/\/(\d+)/g, '[$1]').replaceAll('/', '.');
    throw invalidOption(`${name}[${index}]${path} ${error?.message}.`);
  };
}
