import { request, send } from './client.js';
import { byId, element, prose } from './dom.js';
import { listItems, OptionForm } from './form.js';
import { readOperations } from './operations.js';
import { loadSample, watchPicker } from './picker.js';
import { openingSample } from './presets.js';
import { preview } from './preview.js';
import { showError, showProgress, showResult } from './result.js';
import { Stage } from './stage.js';

/** @import { Operation } from './operations.js' */
/** @import { Rect } from './stage.js' */

/** A moving slider sends nothing until it has rested this long. */
const REST_MS = 150;

const before = new Stage(byId('before'), 'The input');
const menu = /** @type {HTMLSelectElement} */ (byId('operation'));
const cascades = document.body.appendChild(element('datalist', { id: 'cascade-choices' }));

/** @type {Operation[]} */
let operations = [];
/** @type {OptionForm} */
let form;
/**
 * A file, or a sample's name. Until there is one, each operation shows the sample that suits it.
 * @type {File | string | undefined}
 */
let picked;
/** @type {{ source: File | string, image: File } | undefined} */
let shown;
let latest = new AbortController();

/** @param {AbortSignal} signal @returns {Promise<File>} */
async function showInput(signal) {
  const source = picked ?? openingSample(form.operation);
  if (shown?.source === source) return shown.image;
  const image = typeof source === 'string' ? await loadSample(source) : source;
  const picture = await preview(image, signal);
  signal.throwIfAborted();
  before.show(picture);
  // The curl line names the sample, so it must be within reach.
  Object.assign(byId('save'), {
    href: `playground/samples/${image.name}`,
    download: image.name,
    hidden: source === image,
  });
  byId('file-name').textContent =
    image.name + (picture ? `, ${picture.naturalWidth}×${picture.naturalHeight}` : '');
  // A preview that failed for want of a key is tried again.
  shown = picture && { source, image };
  return image;
}

/** @returns {Rect[]} */
function typedRects() {
  return listItems(form.get('rect'))
    .filter((text) => /^-?\d+,-?\d+,\d+,\d+$/.test(text))
    .map((text) => {
      const [x = 0, y = 0, width = 0, height = 0] = text.split(',').map(Number);
      return { x, y, width, height };
    });
}

/** @returns {Promise<void>} */
async function suggestCascades() {
  if (cascades.childElementCount || !form.has('cascade')) return;
  const { body } = await request('v1/haar/cascades');
  /** @type {{ name: string }[]} */
  const installed = JSON.parse(await body.text()).cascades;
  cascades.replaceChildren(...installed.map(({ name }) => new Option(name)));
}

/**
 * Calls the operation, in place of any call under way.
 * @returns {Promise<void>}
 */
async function run() {
  latest.abort();
  latest = new AbortController();
  const { signal } = latest;
  showProgress(0);
  await new Promise((resolve) => setTimeout(resolve, REST_MS));
  if (signal.aborted) return;
  // Suggestions are optional, and the call itself reports what is wrong.
  suggestCascades().catch(() => {});
  let call;
  try {
    call = form.call(await showInput(signal));
    before.outline(typedRects());
    await showResult(call, await send(call, { signal, onUpload: showProgress }), signal);
  } catch (error) {
    if (!signal.aborted) showError(error, call);
  }
}

/** @param {string} name @returns {void} */
function open(name) {
  const operation = operations.find((candidate) => candidate.name === name);
  if (!operation) return;
  menu.value = name;
  form = new OptionForm(operation, byId('options'), run);
  byId('about').replaceChildren(...prose(operation.description));
  before.container.classList.toggle('takes-rects', form.has('rect'));
  byId('drag-hint').textContent = form.has('rect')
    ? 'Drag a rectangle, or type it under rect. Hold Shift to add another.'
    : 'Drag a rectangle for its statistics.';
  run();
}

/** @param {Rect} rect @param {boolean} adds @returns {void} */
function takeRect({ x, y, width, height }, adds) {
  picked ??= shown?.source;
  if (!form.has('rect')) open('regions');
  form.set('rect', `${adds ? form.get('rect') : ''} ${x},${y},${width},${height}`.trim());
  before.outline(typedRects());
}

try {
  operations = readOperations(JSON.parse(await (await request('openapi.json')).body.text()));
  menu.append(...operations.map(({ name, summary }) => new Option(`${name}: ${summary}`, name)));
  menu.onchange = () => open(menu.value);
  byId('key').oninput = run;
  before.onDrag(takeRect);
  watchPicker((picture) => {
    picked = picture;
    run();
  });
  open(menu.value);
} catch (error) {
  showError(error);
}
