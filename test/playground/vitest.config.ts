import { defineConfig } from 'vitest/config';

// Apart from `npm test`, since it needs Chromium, curl and opencv-data.
export default defineConfig({
  test: { include: ['test/playground/*.check.ts'], testTimeout: 30_000, hookTimeout: 60_000 },
});
