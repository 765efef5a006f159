import { defineConfig } from 'vitest/config';

// Apart from `npm test`, since it installs packages, and needs nginx, redis-server, kubectl and nvcc.
export default defineConfig({
  test: { include: ['test/deploy/*.check.ts'], testTimeout: 600_000, hookTimeout: 600_000 },
});
