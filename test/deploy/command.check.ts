import { expect, test } from 'vitest';
import { ROOT, run } from './support.js';

const satbox = (args, settings = {}) => run(['scripts/satbox.js', ...args], ROOT, settings);

test('--help names every command and flag', async () => {
  const { stdout } = await satbox(['--help']);
  for (const word of ['gpu-check', '--host', '--port', '--version']) expect(stdout).toContain(word);
});

test.each([
  [['--prot', '80'], "Unknown option '--prot'."],
  [['start'], 'Unknown command "start".'],
  [['--port', 'http'], '--port must be a whole number from 0 to 65535, not "http".'],
  [['--host='], '--host needs a value.'],
  [['gpu-check', '--port', '0'], 'gpu-check takes no --host or --port.'],
])('%j is refused with its cause', async (args, cause) => {
  await expect(satbox(args)).rejects.toMatchObject({
    code: 2,
    stderr: `satbox: ${cause}\nSee "satbox --help".\n`,
  });
});

test('gpu-check exits 1 where it has no device, or a bad setting', async () => {
  await expect(satbox(['gpu-check'], { CUDA_VISIBLE_DEVICES: '' })).rejects.toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^There is no GPU to check: /),
  });
  await expect(satbox(['gpu-check'], { SATBOX_CUDA_DEVICE: 'first' })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^satbox: SATBOX_CUDA_DEVICE must be .*\n$/),
  });
});
