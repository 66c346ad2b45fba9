import { createRequire } from "node:module";
import { Ajv } from "ajv";

// The package's own entry point would load every edition of the description, hundreds of megabytes.
const description = createRequire(import.meta.url)("@octokit/openapi/generated/api.github.com.json");
const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false, allErrors: true });
const validators = new Map();

function resolved(node) {
  return node?.$ref ? resolved(node.$ref.split("/").slice(1).reduce((at, step) => at[step], description)) : node;
}

/** OpenAPI 3.0 as JSON Schema. With `closed`, a field that is not described is an error. */
function toJsonSchema(node, closed: boolean) {
  const { nullable, example: _, discriminator: __, ...schema } = resolved(node);
  const convert = (child) => toJsonSchema(child, closed);
  if (schema.properties) {
    schema.properties = Object.fromEntries(
      Object.entries(schema.properties).map(([key, child]) => [key, convert(child)]),
    );
    if (closed && !schema.oneOf && !schema.anyOf && !schema.allOf) schema.additionalProperties ??= false;
  }
  if (schema.items) schema.items = convert(schema.items);
  if (typeof schema.additionalProperties === "object") {
    schema.additionalProperties = convert(schema.additionalProperties);
  }
  for (const key of ["oneOf", "anyOf"]) if (schema[key]) schema[key] = schema[key].map(convert);
  if (schema.allOf) schema.allOf = schema.allOf.map((child) => toJsonSchema(child, false));
  return nullable ? { anyOf: [{ type: "null" }, schema] } : schema;
}

function problems(key: string, schema, value: unknown): string[] {
  if (!validators.has(key)) validators.set(key, ajv.compile(toJsonSchema(schema, true)));
  const validate = validators.get(key);
  if (validate(value)) return [];
  return validate.errors.map((error) =>
    `${key}: ${error.instancePath} ${error.message} ${JSON.stringify(error.params)}`
  );
}

function operationOf(route: string) {
  const [method, path] = route.split(" ");
  return description.paths[path]?.[method.toLowerCase()];
}

/** How a request departs from GitHub's published description of a route such as `GET /orgs/{org}/repos`. */
export function requestProblems(route: string, query: URLSearchParams, body: unknown): string[] {
  const operation = operationOf(route);
  if (!operation) return [`${route} is not in GitHub's description`];
  const parameters = (operation.parameters ?? []).map(resolved).filter((parameter) => parameter.in === "query");
  const found = [...query].flatMap(([name, text]) => {
    const schema = resolved(parameters.find((parameter) => parameter.name === name)?.schema);
    if (!schema) return [`${route} has no parameter "${name}"`];
    const valid = schema.enum?.includes(text) ?? (schema.type !== "integer" || /^\d+$/.test(text));
    return valid ? [] : [`${route} does not take ${name}=${text}`];
  });
  const schema = operation.requestBody?.content["application/json"]?.schema;
  if (body === undefined) return operation.requestBody?.required ? [...found, `${route} needs a body`] : found;
  return [...found, ...schema ? problems(route, schema, body) : [`${route} takes no body`]];
}

/** The same for an answer, which keeps the sandbox itself honest. */
export function responseProblems(route: string, status: number, body: unknown): string[] {
  const schema = resolved(operationOf(route)?.responses[status])?.content?.["application/json"]?.schema;
  return schema ? problems(`${route} ${status}`, schema, body) : [`${route} has no answer ${status}`];
}
