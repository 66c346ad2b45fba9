import { createRequire } from "node:module";
import { Ajv } from "ajv";

/** The package's own entry point would load every edition of the description, hundreds of megabytes. */
function load(edition: string) {
  const file = createRequire(import.meta.url).resolve(`@octokit/openapi/generated/${edition}.json`);
  const { paths, components: { examples: _, ...components } } = JSON.parse(Deno.readTextFileSync(file));
  // The description leaves out that null takes a milestone's date away.
  const { requestBody } = paths["/repos/{owner}/{repo}/milestones/{milestone_number}"].patch;
  requestBody.content["application/json"].schema.properties.due_on.nullable = true;
  return { paths, components };
}

const editions = { "api.github.com": load("api.github.com") };
// Most validators run a few times only, so tidying their code would cost more than it saves.
const ajv = new Ajv({
  strict: false,
  validateFormats: false,
  validateSchema: false,
  allErrors: true,
  code: { optimize: false },
});
const validators = new Map();

function resolved(description, node) {
  if (!node?.$ref) return node;
  return resolved(description, node.$ref.split("/").slice(1).reduce((at, step) => at[step], description));
}

/** Enterprise Cloud's description is loaded only for what the main one lacks. */
function inEitherEdition(check: (edition: string) => string[]): string[] {
  const found = check("api.github.com");
  if (found.length === 0) return found;
  editions.ghec ??= load("ghec");
  return check("ghec").length === 0 ? [] : found;
}

/** OpenAPI 3.0 as JSON Schema. With `closed`, a field that is not described is an error. */
function toJsonSchema(description, node, closed: boolean) {
  const { nullable, example: _, discriminator: __, ...schema } = resolved(description, node);
  const convert = (child) => toJsonSchema(description, child, closed);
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
  if (schema.allOf) schema.allOf = schema.allOf.map((child) => toJsonSchema(description, child, false));
  return nullable ? { anyOf: [{ type: "null" }, schema] } : schema;
}

function problems(edition: string, key: string, schema, value: unknown): string[] {
  const id = `${edition} ${key}`;
  if (!validators.has(id)) validators.set(id, ajv.compile(toJsonSchema(editions[edition], schema, true)));
  const validate = validators.get(id);
  if (validate(value)) return [];
  return validate.errors.map((error) =>
    `${key}: ${error.instancePath} ${error.message} ${JSON.stringify(error.params)}`
  );
}

function operationOf(edition: string, route: string) {
  const [method, path] = route.split(" ");
  return editions[edition].paths[path]?.[method.toLowerCase()];
}

/** How a request departs from GitHub's published description of a route such as `GET /orgs/{org}/repos`. */
export function requestProblems(route: string, query: URLSearchParams, body: unknown): string[] {
  return inEitherEdition((edition) => requestProblemsIn(edition, route, query, body));
}

function requestProblemsIn(edition: string, route: string, query: URLSearchParams, body: unknown): string[] {
  const resolve = (node) => resolved(editions[edition], node);
  const operation = operationOf(edition, route);
  if (!operation) return [`${route} is not in GitHub's description`];
  const parameters = (operation.parameters ?? []).map(resolve).filter((parameter) => parameter.in === "query");
  const found = [...query].flatMap(([name, text]) => {
    const schema = resolve(parameters.find((parameter) => parameter.name === name)?.schema);
    if (!schema) return [`${route} has no parameter "${name}"`];
    const valid = schema.enum?.includes(text) ?? (schema.type !== "integer" || /^\d+$/.test(text));
    return valid ? [] : [`${route} does not take ${name}=${text}`];
  });
  const schema = operation.requestBody?.content["application/json"]?.schema;
  if (body === undefined) return operation.requestBody?.required ? [...found, `${route} needs a body`] : found;
  return [...found, ...schema ? problems(edition, route, schema, body) : [`${route} takes no body`]];
}

/** The same for an answer, which keeps the sandbox itself honest. */
export function responseProblems(route: string, status: number, body: unknown): string[] {
  return inEitherEdition((edition) => {
    const answer = resolved(editions[edition], operationOf(edition, route)?.responses[status]);
    if (answer && status === 204) return [];
    const schema = answer?.content?.["application/json"]?.schema;
    return schema ? problems(edition, `${route} ${status}`, schema, body) : [`${route} has no answer ${status}`];
  });
}

let serverRoutes: RegExp[] | undefined;

/** Whether the description of Enterprise Server 3.17 has a route for a request. */
export function isServerRoute(method: string, path: string): boolean {
  serverRoutes ??= Object.entries(load("ghes-3.17").paths).flatMap(([template, operations]) => {
    const pattern = template.replace(/\{(path|branch)\}/, ".*").replace(/\{[^}]+\}/g, "[^/]+");
    return Object.keys(operations).map((name) => new RegExp(`^${name.toUpperCase()} ${pattern}$`));
  });
  return serverRoutes.some((route) => route.test(`${method} ${path}`));
}
