import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { jsonOf, serve } from '../support/http.js';
import { launch, pick, settled, visit } from './browser.js';

const service = await serve();
const locked = await serve({ SATBOX_API_KEYS: 'a-key-for-the-playground' });
const browser = await launch();
afterAll(() => browser.close());

const sample = (name) => readFileSync(`services/api/playground/samples/${name}.jpg`);
const upload = (name, buffer) => ({ name, buffer, mimeType: 'application/octet-stream' });
const cells = (page) => page.locator('#records td').allTextContents();

test('the page has a strict policy, and stays out of the OpenAPI document', async () => {
  const policy = (await service.get('/')).headers.get('content-security-policy');
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|\*|http/);
  const { paths } = await jsonOf(service.get('/openapi.json'));
  expect(Object.keys(paths).filter((path) => path === '/' || path.includes('playground'))).toEqual([]);
});

test('every operation opens with a result, its backend and its timings', async () => {
  const page = await visit(browser, service);
  const names = await page.locator('#operation option').evaluateAll((all) => all.map(({ value }) => value));
  expect(names).toEqual(expect.arrayContaining(['blur', 'regions', 'haar/detect']));
  for (const name of names) {
    expect(await pick(page, name), `${name}: ${await page.textContent('#error')}`).toMatch(/^Done/);
    expect(await page.isVisible('#after img'), name).toBe(true);
    expect(await page.textContent('#facts')).toMatch(/backendcpu.*compute[\d.]+ ms/);
  }
});

test('a new operation gets its form from the document alone', async () => {
  const api = await jsonOf(service.get('/openapi.json'));
  const parameters = [{ name: 'turns', in: 'query', schema: { type: 'integer', minimum: 2, maximum: 5 } }];
  api.paths['/v1/swirl'] = { post: { tags: ['operations'], summary: 'Swirl', parameters } };
  const prepare = (page) => page.route('**/openapi.json', (route) => route.fulfill({ json: api }));
  const page = await visit(browser, service, { prepare });
  await pick(page, 'swirl');
  await page.getByLabel('turns slider').press('End');
  await settled(page);
  expect(await page.textContent('#curl')).toContain('/v1/swirl?turns=5');
});

test('detections are boxes where the service puts them', async () => {
  const page = await visit(browser, service);
  await pick(page, 'haar/detect');
  const { detections } = await jsonOf(service.post('/v1/haar/detect?minSize=60', sample('people')));
  expect(detections).toHaveLength(3);
  const boxes = await page
    .locator('#after .box')
    .evaluateAll((all) =>
      all.map((box) => ['x', 'y', 'width', 'height'].map((name) => Number(box.getAttribute(name)))),
    );
  expect(boxes).toEqual(detections.map(({ x, y, width, height }) => [x, y, width, height]));

  // SCREENSHOT=docs/images/playground.png renews the README's picture.
  if (process.env.SCREENSHOT)
    await sharp(await page.screenshot())
      .png({ palette: true })
      .toFile(process.env.SCREENSHOT);
});

test('a dragged rectangle gives its statistics, also on a TIFF', async () => {
  const page = await visit(browser, service);
  const tiff = await sharp(sample('lake')).resize(90, 60).tiff({ compression: 'lzw' }).toBuffer();
  await page.setInputFiles('#file', upload('lake.tiff', tiff));
  expect(await settled(page)).toBe('Done');
  expect(await page.isVisible('#after img')).toBe(true);
  const { x, y, width, height } = await page.locator('#before img').boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 10, y - 20);
  await page.mouse.up();
  expect(await settled(page)).toBe('Done, regions: 1');
  const { regions } = await jsonOf(service.post('/v1/regions?rect=9,0,36,30', tiff));
  expect((await cells(page)).slice(0, 6)).toEqual(['9', '0', '36', '30', '1080', regions[0].sum.join(', ')]);
});

test('a turned picture is shown upright, as the service reads it', async () => {
  const page = await visit(browser, service);
  for (const format of ['jpeg', 'png', 'webp'] as const) {
    const turned = sharp(sample('lake')).resize(90, 60).withMetadata({ orientation: 6 }).toFormat(format);
    await page.setInputFiles('#file', upload(format, await turned.toBuffer()));
    await settled(page);
    expect(await page.textContent('#file-name')).toBe(`${format}, 60×90`);
  }
});

test('an awkward file name stays text, and the copied command gives the same bytes', async () => {
  const name = `-<img src=x> it's "$(touch made)" \`touch made\`;type=a,b\\.jpg`;
  const folder = mkdtempSync(join(tmpdir(), 'satbox-playground-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), sample('lake'));
  const page = await visit(browser, service);
  await page.setInputFiles('#file', upload(name, sample('lake')));

  const expectSameBytes = async () => {
    expect(await settled(page)).toBe('Done');
    await page.click('#copy');
    await page.getByText('Copied').waitFor();
    const command = await page.evaluate(() => navigator.clipboard.readText());
    await promisify(execFile)('sh', ['-c', `${command} --noproxy '*'`], { cwd: folder });
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
    const output = join(folder, download.suggestedFilename());
    expect(readFileSync(output).equals(readFileSync(await download.path()))).toBe(true);
    rmSync(output);
    expect(readdirSync(folder)).toEqual([name]);
  };
  await expectSameBytes();
  expect(await page.textContent('#file-name')).toBe(`${name}, 900×600`);
  await pick(page, 'guided');
  await page.setInputFiles('#option-guide', upload(name, sample('lake')));
  await expectSameBytes();
  expect(await page.textContent('#curl')).toContain('guide=@');
});

test('errors show their detail as text, and go when mended', async () => {
  const page = await visit(browser, service);
  await page.fill('#option-window', '<b>9</b>');
  expect(await settled(page)).toBe('No result');
  const { detail } = await (await service.post('/v1/blur?window=<b>9</b>', sample('lake'))).json();
  expect(detail).toContain('<b>');
  expect(await page.getByRole('alert').textContent()).toBe(detail);
  expect(await page.isVisible('#after img')).toBe(false);
  await page.fill('#option-window', '9');
  expect(await settled(page)).toBe('Done');
  expect(await page.isVisible('#error')).toBe(false);

  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['%PDF-1.7 and so on'], 'paper.pdf'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
  });
  await settled(page);
  expect(await page.textContent('#error')).toContain('PDF');
});

test('a key is asked for, used, and kept out of the command', async () => {
  const page = await visit(browser, locked);
  expect(await page.textContent('#error')).toContain('API key');
  await page.getByLabel('API key').fill('a-key-for-the-playground');
  expect(await settled(page)).toBe('Done');
  expect(await page.textContent('#curl')).toContain('Bearer $SATBOX_API_KEY');
  expect(await page.content()).not.toContain('a-key-for');
});

test('it works from the keyboard at the width of a phone', async () => {
  const page = await visit(browser, service, { viewport: { width: 360, height: 740 } });
  expect(await page.isVisible('#key')).toBe(false);
  const tabTo = async (selector) => {
    const hasFocus = () => page.evaluate((wanted) => document.activeElement.matches(wanted), selector);
    for (let presses = 0; presses < 40 && !(await hasFocus()); presses++) await page.keyboard.press('Tab');
    expect(await hasFocus(), selector).toBe(true);
  };
  await tabTo('[aria-label="radius slider"]');
  await page.keyboard.press('ArrowRight');
  await settled(page);
  expect(await page.textContent('#curl')).toContain('blur?radius=9');
  await pick(page, 'regions');
  await tabTo('#option-rect');
  await page.keyboard.type('365, 370, 80, 100 600,40,200,120');
  expect(await settled(page)).toBe('Done, regions: 2');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
});
