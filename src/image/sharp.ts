// sharp, set up for a service. Import it from here.
import sharp from 'sharp';

// No file is seen twice, and a cached operation would point into memory that has been reused.
sharp.cache(false);

// libvips sniffs for itself, and must never take an upload for SVG or any other unlisted format.
sharp.block({ operation: ['VipsForeignLoad'] });
sharp.unblock({
  operation: ['Jpeg', 'Png', 'Webp', 'Tiff', 'Nsgif', 'Heif'].map((name) => `VipsForeignLoad${name}Buffer`),
});

export { sharp };

/** The colourspace in which libvips leaves samples of this kind as they are. */
export function colourspaceOf(gray: boolean, deep: boolean): string {
  if (gray) return deep ? 'grey16' : 'b-w';
  return deep ? 'rgb16' : 'srgb';
}

/** libvips reports a whole chain of errors, the cause first. */
export function reasonOf(error: unknown): string {
  const [first = ''] = String((error as Error).message).split('\n');
  return (
    first.replace(/^Input buffer has corrupt header:\s*/, '').replace(/[.:\s]+$/, '') || 'no reason given'
  );
}
