import { corrupt } from '../damage.js';

const [TAB, LINE_FEED, RETURN, SPACE, HASH, ZERO] = [9, 10, 13, 32, 35, 48];

function isSpace(byte: number): boolean {
  return byte === SPACE || (byte >= TAB && byte <= RETURN);
}

/** Reads decimal numbers between white space and comments. */
export class Scanner {
  readonly #text: Buffer;
  at: number;

  constructor(text: Buffer, at: number) {
    this.#text = text;
    this.at = at;
  }

  /** Where the text ends with the number, it is taken only if it could not have had another digit. */
  number(most: number): number {
    let value = this.digit();
    for (; this.at < this.#text.length || value * 10 <= most; this.at++) {
      const byte = this.#peek();
      if (isSpace(byte) || byte === HASH) break;
      value = value * 10 + this.#digitOf(byte);
    }
    return value <= most ? value : corrupt('PNM', `has the number ${value} where the most is ${most}`);
  }

  digit(): number {
    while (isSpace(this.#peek()) || this.#peek() === HASH) this.skipSeparator();
    const digit = this.#digitOf(this.#peek());
    this.at++;
    return digit;
  }

  /** One byte of white space, or a comment with the byte that ends its line. */
  skipSeparator(): void {
    if (this.#peek() === HASH) while (this.#peek() !== LINE_FEED && this.#peek() !== RETURN) this.at++;
    this.at++;
  }

  #peek(): number {
    return this.#text[this.at] ?? corrupt('PNM', 'is cut short, or its last number has no line end');
  }

  #digitOf(byte: number): number {
    return byte >= ZERO && byte <= ZERO + 9 ? byte - ZERO : corrupt('PNM', `has no digit at byte ${this.at}`);
  }
}
