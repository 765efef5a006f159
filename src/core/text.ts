/** Stricter than `Number`, which also takes hex, `Infinity` and blank text. */
export const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Without a byte-order mark, UTF-16 shows in the zero half of its first character. */
export function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16be' | 'utf-16le' {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8';
}

/** Text as editors and shells save it, less any byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}
