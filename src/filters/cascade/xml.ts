// Entities are never expanded, and nothing outside the file is read.
import { Parser } from 'htmlparser2';
import type { Sliced } from '../../core/slices.js';
import { encodingOf } from '../../core/text.js';
import { Element, invalidCascade } from './element.js';

const MOST_DEPTH = 16;
const MOST_ELEMENTS = 400_000;
const MOST_ATTRIBUTES = 16;
const LONGEST_TEXT = 2 ** 17;
const CHUNK_BYTES = 2 ** 13;

/** Follows the parser through the text, a chunk at a time. */
class LineCounter {
  #line = 1;
  #chunk = '';
  #chunkStart = 0;
  #counted = 0;

  begin(chunk: string): void {
    this.lineAt(Infinity);
    this.#chunkStart += this.#chunk.length;
    this.#chunk = chunk;
    this.#counted = 0;
  }

  lineAt(index: number): number {
    const end = Math.min(index - this.#chunkStart, this.#chunk.length);
    for (; this.#counted < end; this.#counted++) if (this.#chunk[this.#counted] === '\n') this.#line++;
    return this.#line;
  }
}

/** The root element. Comments, attributes and text beside child elements are dropped. */
export function* parseXml(bytes: Uint8Array): Sliced<Element> {
  const document = new Element('', 1);
  const open = [document];
  const innermost = (): Element => open[open.length - 1] as Element;
  const lines = new LineCounter();
  const refuse = (fault: string): never => {
    throw invalidCascade(`line ${lines.lineAt(parser.endIndex)}: ${fault}.`);
  };
  let [elements, attributes, lastOpenedAt] = [0, 0, -1];

  const parser: Parser = new Parser(
    {
      onprocessinginstruction(name: string): void {
        if (name.startsWith('!')) refuse('a DOCTYPE or entity declaration is not allowed');
      },
      onattribute(): void {
        if (++attributes > MOST_ATTRIBUTES) refuse(`an element has over ${MOST_ATTRIBUTES} attributes`);
      },
      onopentag(name: string): void {
        if (open.length > MOST_DEPTH) refuse(`elements are nested over ${MOST_DEPTH} deep`);
        if (++elements > MOST_ELEMENTS) refuse(`there are over ${MOST_ELEMENTS} elements`);
        const element = new Element(name, lines.lineAt(parser.endIndex));
        innermost().text = '';
        innermost().append(element);
        open.push(element);
        attributes = 0;
        lastOpenedAt = parser.endIndex;
      },
      ontext(text: string): void {
        const element = innermost();
        if (element === document || element.children.length > 0) return;
        element.text += text;
        if (element.text.length > LONGEST_TEXT) throw element.error(`holds over ${LONGEST_TEXT} characters`);
      },
      onclosetag(_name: string, isImplied: boolean): void {
        const closesItself = parser.endIndex === lastOpenedAt;
        if (isImplied && !closesItself) throw innermost().error('is never closed');
        open.pop();
      },
    },
    { xmlMode: true, decodeEntities: false },
  );

  const decoder = new TextDecoder(encodingOf(bytes));
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const chunk = decoder.decode(bytes.subarray(start, start + CHUNK_BYTES), { stream: true });
    if (start === 0 && /^\s*[^<\s]/.test(chunk)) break;
    lines.begin(chunk);
    parser.write(chunk);
    yield;
  }
  if (open.length > 1) throw innermost().error('is never closed, so the file may have been cut short');
  const [root] = document.children;
  if (!root) throw invalidCascade('it is not XML.');
  return root;
}
