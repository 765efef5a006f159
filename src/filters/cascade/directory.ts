import { readdir } from 'node:fs/promises';
import { join } from 'node:path';

/** Where Debian's opencv-data puts them. */
export const DEFAULT_CASCADE_DIRECTORY = '/usr/share/opencv4';

const XML_FILE = /^(.+)\.xml$/i;

/** The path of each XML file at any depth, by its name. Of namesakes, the least deep counts. */
export async function findCascadeFiles(directory: string): Promise<Map<string, string>> {
  const paths = new Map<string, string>();
  const folders = [directory];
  for (const folder of folders) {
    // A folder that is absent or closed to us has no cascades to offer.
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    for (const entry of entries.sort((one, other) => (one.name < other.name ? -1 : 1))) {
      const name = XML_FILE.exec(entry.name)?.[1];
      if (entry.isDirectory()) folders.push(join(folder, entry.name));
      else if (name && !paths.has(name)) paths.set(name, join(folder, entry.name));
    }
  }
  return paths;
}
