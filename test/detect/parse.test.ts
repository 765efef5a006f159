import { expect, test } from 'vitest';
import { parseCascade } from '../../src/filters/cascade/parse.js';
import { uploadedCascade } from '../../src/filters/cascade/store.js';
import { between, forAll } from '../support/random.js';
import { currentXml, indiscriminate, makeCascade, oldXml } from './cascades.js';

const model = makeCascade({ nodesPerTree: 2, tilted: true, stages: 2 });
const [xml, old, lbp] = [currentXml(model), oldXml(model), currentXml(makeCascade({ lbp: true }))];
const parse = (file) => parseCascade(Buffer.from(file), 'cascadeFile');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const withText = (name, text, file = xml) => file.replace(new RegExp(`<${name}>[^<]*`), `<${name}>${text}`);
const withRect = (rect, tilted) =>
  xml.replace(/<rects>.*?<\/tilted>/s, `<rects><_>${rect}</_></rects><tilted>${tilted}</tilted>`);

test.for(
  Object.entries({
    'the old layout': old,
    'a byte-order mark': `\ufeff${xml}`,
    CRLF: xml.replaceAll('\n', '\r\n'),
    'UTF-16LE': utf16(`\ufeff${xml}`),
    'UTF-16BE': utf16(`\ufeff${xml}`).swap16(),
    'UTF-16 with no mark': utf16(xml),
    'Latin-1 in a comment': Buffer.from(xml.replace('<cascade>', '<!-- Castrillón --><cascade>'), 'latin1'),
    'comments of dashes': `\n<!------ a -- b ------>${xml.replaceAll('<leafValues>', '<leafValues><!-- <c> -->')}`,
    'empty elements': xml.replace('<stages>', '<note/><note a="1" /><stages>'),
  }),
)('reads the same from %s', async ([, file]) => expect(await parse(file)).toEqual(await parse(xml)));

test.for(
  [
    ['', 'it is not XML'],
    ['%YAML:1.0\n<a/>', 'it is not XML'],
    ['<html><p/></html>', 'line 1: <html> stands where <opencv_storage> should'],
    ['<opencv_storage/>', '<opencv_storage> is empty'],
    [xml.slice(0, 900), 'may have been cut short'],
    [xml.replace('</width>', ''), 'line 6: <width> is never closed'],
    [`<!DOCTYPE a [<!ENTITY b "9">]>${xml}`, 'DOCTYPE or entity declaration is not allowed'],
    [withText('width', '&#57;'), 'holds "&#57;"'],
    ['<a>'.repeat(17), 'nested over 16 deep'],
    [`<a>${'<b/>'.repeat(400_000)}</a>`, 'over 400000 elements'],
    [`<a ${'b="" '.repeat(17)}/>`, 'over 16 attributes'],
    [withText('leafValues', '1 '.repeat(70_000)), 'over 131072 characters'],
    [withText('featureType', 'HOG'), 'line 4: <featureType> must be HAAR or LBP, not "HOG"'],
    [withText('width', 257), "gives the window's side as 257; it must be an integer from 3 to 256"],
    [withText('size', '9 2', old), "the window's side as 2"],
    [xml.replace(/<stageThreshold>.*\n/, ''), 'has no <stageThreshold>'],
    [withText('stageThreshold', '1e39'), 'not a finite number'],
    [withText('stageThreshold', '0,5'), 'holds "0,5"'],
    [withText('leafValues', '1 2'), 'must hold 3 numbers, not 2'],
    [withText('internalNodes', '0 -1 0'), '4 numbers for each of 1 to 255 nodes, not 3'],
    [withText('internalNodes', '1 0 0 0.5 1 -2 1 0.5'), 'leads from node 1 to node 1'],
    [withText('internalNodes', '2 0 0 0.5 -1 -2 1 0.5'), 'leads from node 0 to node 2'],
    [withText('left_node', 0, old), 'leads from node 0 to node 0'],
    [withText('internalNodes', '1 0 0 0.5 -1 -3 1 0.5'), 'gives a leaf as 3'],
    [
      withText('internalNodes', '1 0 14 0.5 -1 -2 1 0.5'),
      'a feature as 14; it must be an integer from 0 to 13',
    ],
    [withText('internalNodes', '0 -1 0 0.5 0 0 0 0 0 0 0', lbp), 'gives a subset as 0.5'],
    [withRect('1 0 9 8 1', 0), 'rectangle 1 0 9 8, which does not lie on whole pixels inside the 9×8 window'],
    [withRect('2 2 -1 1 1', 0), 'rectangle 2 2 -1 1'],
    [withRect('1 0 2 2 1', 1), 'rectangle 1 0 2 2'],
    [withRect(Array(4).fill('0 0 1 1 1').join('</_><_>'), 0), 'has 4 items; the most is 3'],
    [withText('rect', '1 0 3 2', lbp), 'rectangle 1 0 3 2'],
  ].map(([file, reason]) => ({ file, reason })),
)('is refused with $reason', ({ file, reason }) =>
  expect(parse(file)).rejects.toMatchObject({
    code: 'invalid-cascade',
    message: expect.stringContaining(reason),
  }),
);

test('any damaged byte gives a cascade or invalid-cascade', () =>
  forAll(between(0, 2 ** 30), 200, async (pick) => {
    const bytes = Buffer.from(pick % 2 ? xml : old);
    bytes[(pick >> 5) % bytes.length] = '<>/-9 .e_!?"\0&x0'.charCodeAt((pick >> 1) % 16);
    await parse(bytes).catch((error) => expect(error.code).toBe('invalid-cascade'));
  }));

test('a large upload is parsed once, while the event loop turns', async () => {
  const large = currentXml(indiscriminate(6000, true));
  let [turns, isDone] = [0, false];
  const parsing = parse(large).finally(() => {
    isDone = true;
  });
  for (; !isDone; turns++) await new Promise(setImmediate);
  expect(turns).toBeGreaterThan(2);

  const upload = () => uploadedCascade(Buffer.from(large));
  const [first, second] = await Promise.all([upload(), upload()]);
  expect(first === second && first === (await upload())).toBe(true);
  expect(first.treeEnds.length).toBe((await parsing).treeEnds.length);
});

test('old uploads are forgotten', async () => {
  const upload = (index) => uploadedCascade(Buffer.from(`${xml}<!-- ${index} -->`));
  const first = await upload(0);
  for (let index = 1; index <= 16; index++) await upload(index);
  expect(await upload(0)).not.toBe(first);
});
