import { element, prose } from './dom.js';
import { openingValues, RIVALS, SECONDARY } from './presets.js';
import { sliderFor } from './slider.js';

/** @import { Operation, Parameter } from './operations.js' */
/** @import { Call } from './client.js' */
/** @typedef {HTMLInputElement | HTMLSelectElement} Field */

/**
 * An empty field leaves its option to the service.
 * @param {Parameter} option
 * @returns {Field}
 */
function fieldFor({ name, required, schema }) {
  if (schema.format === 'binary') return element('input', { type: 'file' });
  const choices = schema.type === 'boolean' ? ['true', 'false'] : schema.enum;
  if (choices) {
    const unset = new Option(schema.default === undefined ? 'default' : `default (${schema.default})`, '');
    return element(
      'select',
      {},
      ...(required ? [] : [unset]),
      ...choices.map((choice) => new Option(choice)),
    );
  }
  // Numbers are text too, so that the service can say what is wrong with one.
  const placeholder = name === 'rect' ? 'x,y,width,height' : String(schema.default ?? 'not set');
  const field = element('input', { type: 'text', placeholder, spellcheck: false, autocapitalize: 'off' });
  // The page may hold suggestions under this id.
  field.setAttribute('list', `${name}-choices`);
  return field;
}

/** The controls of one operation. */
export class OptionForm {
  /** @type {Map<string, Field>} */
  #fields = new Map();
  #onChange;

  /** @param {Operation} operation @param {HTMLElement} container @param {() => void} onChange */
  constructor(operation, container, onChange) {
    this.operation = operation;
    this.#onChange = onChange;
    const values = openingValues(operation);
    const more = element('details', {}, element('summary', {}, 'Format, backend and more'));
    container.replaceChildren(more);
    for (const option of operation.options) {
      const row = this.#row(option, values[option.name] ?? '');
      if (SECONDARY.includes(option.name)) more.append(row);
      else more.before(row);
    }
  }

  /** @param {string} name @returns {boolean} */
  has(name) {
    return this.#fields.has(name);
  }

  /** @param {string} name @returns {string} */
  get(name) {
    return this.#fields.get(name)?.value.trim() ?? '';
  }

  /** @param {string} name @param {string} value @returns {void} */
  set(name, value) {
    const field = this.#fields.get(name);
    if (!field) return;
    field.value = value;
    field.dispatchEvent(new Event('input'));
  }

  /** @param {File} image @returns {Call} */
  call(image) {
    /** @type {Call} */
    const call = { operation: this.operation.name, image, query: [], parts: [] };
    for (const { name, in: place, schema } of this.operation.options) {
      const field = this.#fields.get(name);
      const file = field instanceof HTMLInputElement ? field.files?.[0] : undefined;
      const text = this.get(name);
      if (!text) continue;
      if (place === 'form') call.parts.push([name, file ?? text]);
      else
        for (const item of schema.type === 'array' ? listItems(text) : [text]) call.query.push([name, item]);
    }
    return call;
  }

  /** @param {Parameter} option @param {string} value @returns {HTMLElement} */
  #row(option, value) {
    const { name, schema, description = '' } = option;
    const field = Object.assign(fieldFor(option), { id: `option-${name}`, value });
    this.#fields.set(name, field);
    field.addEventListener('input', () => {
      const rivals = RIVALS.find((group) => field.value && group.includes(name)) ?? [];
      for (const rival of rivals) if (rival !== name) this.set(rival, '');
      this.#onChange();
    });

    const slider = field instanceof HTMLInputElement ? sliderFor(option, field) : [];
    const control = element('div', { className: 'control' }, ...slider, field);
    if (schema.format === 'binary' || schema.type === 'array') {
      control.append(
        element('button', { ariaLabel: `Clear ${name}`, onclick: () => this.set(name, '') }, 'Clear'),
      );
    }
    const hint = element('p', { className: 'hint', id: `hint-${name}` }, ...prose(description));
    if (schema.type === 'array') hint.append(' Here, put a space between them.');
    field.setAttribute('aria-describedby', hint.id);
    return element('div', {}, element('label', { htmlFor: field.id }, name), control, hint);
  }
}

/**
 * Spaces part the items, except beside a comma.
 * @param {string} text
 * @returns {string[]}
 */
export function listItems(text) {
  return text.replace(/\s*,\s*/g, ',').match(/\S+/g) ?? [];
}
