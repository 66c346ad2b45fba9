// An organization's custom properties, and their values in its repos.
import * as z from "zod";
import { type GitHub, parseAnswer } from "./client.ts";
import { ORGANIZATION, REPO, type RepoAddress } from "./repo.ts";

/** A list for a `multi_select` property. A `true_false` one holds "true" or "false". */
export type PropertyValue = string | string[];
/** By name, as GitHub spells it. A property without a value is absent. */
export type PropertyValues = Map<string, PropertyValue>;

const value = z.union([z.string(), z.boolean().transform(String), z.array(z.string())]).nullish();

const values = z.array(z.object({ property_name: z.string(), value })).transform((all): PropertyValues =>
  new Map(all.flatMap(({ property_name, value }) => value?.length ? [[property_name, value]] : []))
);
const valuesByRepo = z.array(z.object({ repository_id: z.number(), properties: values }));

export const PROPERTY_SCHEMA = `${ORGANIZATION}/properties/schema`;

export const propertyDefinition = z.object({
  property_name: z.string(),
  source_type: z.string().optional(),
  description: z.string().nullish(),
  values_editable_by: z.string().nullish(),
  require_explicit_values: z.boolean().nullish(),
  value_type: z.string(),
  required: z.boolean().nullish(),
  default_value: value,
  allowed_values: z.array(z.string()).nullish(),
});
export type PropertyDefinition = z.output<typeof propertyDefinition>;

export async function readPropertyDefinitions(github: GitHub, org: string): Promise<PropertyDefinition[]> {
  return parseAnswer(z.array(propertyDefinition), (await github.get(PROPERTY_SCHEMA, { org })).data);
}

/** By repo id, at one request for 100 repos. A repo that is absent was not listed, so its values are unknown. */
export async function readPropertyValues(github: GitHub, org: string): Promise<Map<number, PropertyValues>> {
  const path = `${ORGANIZATION}/properties/values`;
  const pages = await github.pages(path, { org }, ({ data }) => parseAnswer(valuesByRepo, data));
  return new Map(pages.flat().map(({ repository_id, properties }) => [repository_id, properties]));
}

export async function readRepoPropertyValues(github: GitHub, { owner, name }: RepoAddress): Promise<PropertyValues> {
  return parseAnswer(values, (await github.get(`${REPO}/properties/values`, { owner, repo: name })).data);
}
