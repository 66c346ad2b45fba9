import { buildClientSchema, getNullableType, isEnumType, isListType, isNonNullType, isObjectType } from "graphql";

// The package exports only its entry point, which would parse the schema twice over.
const published = JSON.parse(
  Deno.readTextFileSync(new URL("schema.json", import.meta.resolve("@octokit/graphql-schema"))),
);
export const schema = buildClientSchema(published.data ?? published, { assumeValid: true });

const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** A value in REST's spelling as a GraphQL type. What the type has no field for is lost. */
export function shaped(declared, value) {
  const type = getNullableType(declared);
  if (value === undefined || value === null) {
    if (!isNonNullType(declared)) return null;
    if (isListType(type)) return [];
    if (type.name === "Boolean") return false;
  }
  if (isListType(type)) return value.map((item) => shaped(type.ofType, item));
  if (isEnumType(type)) return value?.toUpperCase();
  if (!isObjectType(type)) return value;
  const fields = Object.values(type.getFields())
    .map(({ name, type }) => [name, () => shaped(type, value?.[snakeCase(name)])]);
  return { __typename: type.name, ...Object.fromEntries(fields) };
}
