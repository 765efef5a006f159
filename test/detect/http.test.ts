import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { installedCascade } from '../../src/filters/cascade/store.js';
import { expectProblem, form, jsonOf, serve } from '../support/http.js';
import { grayNpy } from '../support/http-files.js';
import { draw } from '../support/images.js';
import { currentXml, makeCascade } from './cascades.js';
import { candidatesOf, grouped } from './reference.js';

const [image, cascade] = [draw({ width: 40, height: 30 }), makeCascade()];
const [file, xml] = [grayNpy(image.width, image.height, image.data), currentXml(cascade)];

const root = mkdtempSync(join(tmpdir(), 'satbox-cascades-'));
const directory = join(root, 'cascades');
afterAll(() => rmSync(root, { recursive: true }));
mkdirSync(join(directory, 'deep'), { recursive: true });
for (const path of ['outside.xml', 'cascades/deep/haarcascade_frontalface_default.xml', 'cascades/notes.txt'])
  writeFileSync(join(root, path), xml);
writeFileSync(join(directory, 'broken.xml'), xml.slice(0, 500));

const service = await serve({ SATBOX_CASCADE_DIR: directory, SATBOX_MAX_CASCADE_BYTES: '20000' });
const detect = (query, cascadeFile) =>
  service.post(
    `/v1/haar/detect?${query}`,
    cascadeFile ? form(['image', file], ['cascadeFile', Buffer.from(cascadeFile)]) : file,
  );

test('the default cascade, a named one and an uploaded one agree', async () => {
  const detections = grouped(candidatesOf(image, cascade).candidates, 3, image);
  expect(detections).not.toEqual([]);
  for (const reply of [detect(''), detect('cascade=haarcascade_frontalface_default'), detect('', xml)])
    expect(await jsonOf(reply)).toEqual({ width: 40, height: 30, detections });
});

test('cascades are listed, and one added later is parsed once', async () => {
  const names = async () => (await jsonOf(service.get('/v1/haar/cascades'))).cascades.map(({ name }) => name);
  expect(await names()).toEqual(['broken', 'haarcascade_frontalface_default']);
  writeFileSync(join(directory, 'added.xml'), xml);
  expect(await names()).toContain('added');
  const load = () => installedCascade('added', { cascadeDirectory: directory });
  const [first, second] = await Promise.all([load(), load()]);
  expect(second).toBe(first);
});

test.for([
  ['cascade=../outside', undefined, 400, 'invalid-option', 'broken, haarcascade_frontalface_default'],
  ['cascade=', undefined, 400, 'invalid-option', 'name of an installed cascade'],
  ['cascade=broken', undefined, 422, 'invalid-cascade', 'cascade "broken" is not a usable cascade: line'],
  ['cascade=broken', xml, 400, 'invalid-option', 'not both'],
  ['', xml.padEnd(20_001), 422, 'invalid-cascade', 'SATBOX_MAX_CASCADE_BYTES'],
  ['scaleFactor=1', undefined, 400, 'invalid-option', 'above 1'],
  ['scaleFactor=1.0001', undefined, 413, 'job-too-large', 'Raise scaleFactor'],
  ['minSize=30&maxSize=40x20', undefined, 400, 'invalid-option', 'does not fit in maxSize=40x20'],
])('refuses ?%s', ([query, cascadeFile, ...problem]) =>
  expectProblem(detect(query, cascadeFile), ...problem),
);

test('with none installed, the error says how to get them', async () => {
  const bare = await serve({ SATBOX_CASCADE_DIR: join(root, 'absent') }, { cleanUp: onTestFinished });
  expect(await jsonOf(bare.get('/v1/haar/cascades'))).toEqual({ cascades: [] });
  await expectProblem(
    bare.post('/v1/haar/detect', file),
    400,
    'invalid-option',
    'apt-get install opencv-data',
  );
});
