import { quote, SatboxError } from '../../core/errors.js';
import { DECIMAL } from '../../core/text.js';

export function invalidCascade(message: string): SatboxError {
  return new SatboxError('invalid-cascade', message);
}

/** An XML element. Its readers throw an `invalid-cascade` that says where the file is wrong. */
export class Element {
  readonly name: string;
  readonly line: number;
  /** Most have none, and there are many. */
  #children: Element[] | undefined;
  text = '';

  constructor(name: string, line: number) {
    this.name = name;
    this.line = line;
  }

  get children(): readonly Element[] {
    return this.#children ?? [];
  }

  append(child: Element): void {
    if (this.#children) this.#children.push(child);
    else this.#children = [child];
  }

  /** `fault` completes "line 7: <rect> …". */
  error(fault: string): SatboxError {
    return invalidCascade(`line ${this.line}: <${quote(this.name).slice(1, -1)}> ${fault}.`);
  }

  find(name: string): Element | undefined {
    return this.#children?.find((child) => child.name === name);
  }

  child(name: string): Element {
    const found = this.find(name);
    if (!found) throw this.error(`has no <${name}>`);
    return found;
  }

  /** The children, of which there must be some. */
  items(most = Infinity): readonly Element[] {
    const { length } = this.children;
    if (length === 0) throw this.error('is empty');
    if (length > most) throw this.error(`has ${length} items; the most is ${most}`);
    return this.children;
  }

  /** Each is finite as a float32. */
  numbers(count?: number): number[] {
    const words = this.text.match(/\S+/g) ?? [];
    if (count !== undefined && words.length !== count) {
      throw this.error(`must hold ${count} number${count === 1 ? '' : 's'}, not ${words.length}`);
    }
    return words.map((word) => {
      if (DECIMAL.test(word) && Number.isFinite(Math.fround(Number(word)))) return Number(word);
      throw this.error(`holds ${quote(word)}, which is not a finite number`);
    });
  }

  number(): number {
    return this.numbers(1)[0] as number;
  }

  /** Checks one of its numbers, which the message calls `what`. */
  integer(value: number | undefined, what: string, least: number, most: number): number {
    if (value !== undefined && Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.error(`gives ${what} as ${value}; it must be an integer from ${least} to ${most}`);
  }
}
