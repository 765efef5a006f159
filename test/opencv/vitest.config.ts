import { defineConfig } from 'vitest/config';

// Apart from `npm test`, since it needs opencv-data, python3-opencv and python3-skimage.
export default defineConfig({ test: { include: ['test/opencv/*.check.ts'], testTimeout: 120_000 } });
