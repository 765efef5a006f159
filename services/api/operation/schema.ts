import type { FastifySchema } from 'fastify';
import Type, { type TSchema } from 'typebox';
import type { Operation } from '../../../src/filters/operation.js';
import type { OptionSet } from '../../../src/filters/options/option.js';
import { errorResponses, imageIdSchema, querySchema, response } from '../schemas.js';

const file = (description: string): TSchema => Type.String({ format: 'binary', description });
const image = file(
  'A JPEG, PNG, WebP, TIFF, GIF, AVIF, BMP, PBM, PGM, PPM or NPY file. The format is read from its bytes.',
);

const headers = {
  'Satbox-Backend': Type.String({ description: 'Where the work ran.', example: 'cpu' }),
  'Satbox-Algorithm': Type.String({
    description: 'The table algorithm, or on the CPU the instruction set.',
    example: 'avx2',
  }),
  'Server-Timing': Type.String({ description: 'Milliseconds of `queue`, `decode`, `compute` and `encode`.' }),
  'X-Request-Id': Type.String({ description: "The request's name in the log." }),
};

/** Describes the route that takes its image as an upload. */
export function uploadSchema(operation: Operation, options: OptionSet): FastifySchema {
  return {
    operationId: operation.id,
    summary: operation.summary,
    description: operation.description,
    tags: ['operations'],
    querystring: querySchema(options),
    body: {
      content: {
        'multipart/form-data': { schema: Type.Object({ image, ...formFields(options) }) },
        'application/octet-stream': { schema: image },
      },
    },
    response: responses(operation),
  };
}

/** Describes the route that works on a stored image. */
export function storedSchema(operation: Operation, options: OptionSet): FastifySchema {
  const content = storedBodies(operation, options);
  return {
    operationId: `${operation.id}Stored`,
    summary: `${operation.summary}, on a stored image`,
    description: operation.description,
    tags: ['images'],
    params: imageIdSchema,
    querystring: querySchema(options),
    ...(Object.keys(content).length > 0 && { body: { content } }),
    ...('application/json' in content && { 'x-codegen-request-body-name': 'body' }),
    response: responses(operation),
  };
}

/** JSON comes first: generators take one media type, and this one gives lists their types. */
function storedBodies(operation: Operation, options: OptionSet): Record<string, { schema: TSchema }> {
  const lists = Object.entries(options)
    .filter(([, { carrier }]) => carrier === 'json' || carrier === 'rects')
    .map(([name, { schema }]) => [name, Type.Optional(schema)]);
  const json = Type.Object(Object.fromEntries(lists), { title: `${capitalised(operation.id)}Body` });
  const fields = formFields(options);
  return {
    ...(lists.length > 0 && { 'application/json': { schema: json } }),
    ...(Object.keys(fields).length > 0 && { 'multipart/form-data': { schema: Type.Object(fields) } }),
  };
}

function responses(operation: Operation): object {
  return {
    200: { ...resultResponse(operation), headers: { ...headers, ...countHeaders(operation) } },
    ...errorResponses,
  };
}

function capitalised(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function countHeader(name: string): string {
  return `Satbox-${capitalised(name)}`;
}

function countHeaders(operation: Operation): Record<string, TSchema> {
  const counts = Object.entries((operation.returns === 'picture' && operation.counts) || {});
  return Object.fromEntries(
    counts.map(([name, description]) => [countHeader(name), Type.Integer({ description })]),
  );
}

/** JSON is described as text, since generated clients mishandle parts that are objects. */
function formFields(options: OptionSet): Record<string, TSchema> {
  const fields: Record<string, TSchema> = {};
  for (const [name, { carrier, schema }] of Object.entries(options)) {
    if (carrier === 'file' || carrier === 'image') fields[name] = Type.Optional(schema);
    if (carrier !== 'json' && carrier !== 'rects') continue;
    const { description, example } = schema as { description: string; example: unknown };
    fields[name] = Type.Optional(
      // The empty example keeps the reference page from filling the field in.
      Type.String({
        description: `${description} JSON text, such as \`${JSON.stringify(example)}\`.`,
        example: '',
      }),
    );
    if (carrier === 'rects') {
      fields.rectsFile = Type.Optional(file(`\`${name}\` as a file: JSON, or an N×4 integer NPY array.`));
    }
  }
  return fields;
}

/** One body for all formats, since generated clients mishandle routes with many response types. */
function resultResponse(operation: Operation): object {
  if (operation.returns === 'records') {
    return response('The records.', {
      'application/json': operation.resultSchema,
      ...(operation.planArray && { 'application/octet-stream': file('With `format=npy`.') }),
    });
  }
  return response(
    `The ${operation.returns}, in the chosen \`format\`. As JSON it is \`{"shape","dtype","data"}\`, with \`data\` flat.`,
    { '*/*': file('A picture, an NPY file or JSON.') },
  );
}
