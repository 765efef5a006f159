import { request } from './client.js';
import { byId, element } from './dom.js';
import { SAMPLES } from './presets.js';

/** @param {string} name @returns {Promise<File>} */
export async function loadSample(name) {
  const { body } = await request(`playground/samples/${name}.jpg`);
  return new File([body], `${name}.jpg`, { type: body.type });
}

/**
 * A picture is chosen, dropped, pasted or a sample's name.
 * @param {(picture: File | string) => void} onPick
 * @returns {void}
 */
export function watchPicker(onPick) {
  const input = /** @type {HTMLInputElement} */ (byId('file'));
  /** @param {FileList | null | undefined} files @returns {void} */
  const take = (files) => {
    if (files?.[0]) onPick(files[0]);
  };
  byId('choose').onclick = () => input.click();
  input.onchange = () => {
    take(input.files);
    // The same file can then be chosen again.
    input.value = '';
  };
  byId('samples').append(...SAMPLES.map((name) => element('button', { onclick: () => onPick(name) }, name)));

  document.onpaste = (event) => take(event.clipboardData?.files);
  document.ondragover = (event) => {
    event.preventDefault();
    document.body.classList.add('dropping');
  };
  document.ondragleave = () => document.body.classList.remove('dropping');
  document.ondrop = (event) => {
    document.body.classList.remove('dropping');
    // An option's own file field takes what is dropped on it.
    if (event.target instanceof HTMLInputElement && event.target.type === 'file') return;
    event.preventDefault();
    take(event.dataTransfer?.files);
  };
}
