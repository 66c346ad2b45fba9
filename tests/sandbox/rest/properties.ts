// Writes to custom properties, and one repo's values. The organization's lists are in repo_traits.ts.
import { sameName } from "../ids.ts";
import { onOrganization, onRepo } from "./guards.ts";
import { valuesOf } from "./repo_traits.ts";
import { failure, noContent, notFound, type Routes } from "./route.ts";

const DEFINITION = "/orgs/{org}/properties/schema/{custom_property_name}";
const VALUES = "/repos/{owner}/{repo}/properties/values";

const hasChoices = ({ value_type }) => value_type.endsWith("_select");
const reposOf = (state, { login }) => state.repos.filter(({ owner }) => owner === login);

function allows(definition, value): boolean {
  if (Array.isArray(value) !== (definition.value_type === "multi_select")) return false;
  const allowed = definition.value_type === "true_false" ? ["true", "false"] : definition.allowed_values;
  return [value].flat().every((one) => allowed?.includes(one) ?? /^[ !#-~]+$/.test(one));
}

/** Why these values cannot be set, if they cannot. */
export function valuesProblem(account, values: object): string | undefined {
  for (const [name, value] of Object.entries(values)) {
    const definition = account.properties[name];
    if (!definition) return `Unexpected property '${name}'`;
    if (value === null ? definition.require_explicit_values : !allows(definition, value)) {
      return `Value '${value}' is not allowed for property '${name}'`;
    }
  }
}

/** The same for a new repo, which must be given some. */
export function firstValuesProblem(account, values = {}): string | undefined {
  const due = Object.entries(account.properties).filter(([, one]) => one.require_explicit_values);
  return valuesProblem(account, { ...Object.fromEntries(due.map(([name]) => [name, null])), ...values });
}

function definitionProblem(state, account, name: string, next): string | undefined {
  const old = account.properties[name];
  if (!old && Object.keys(account.properties).some((other) => sameName(other, name))) return "Name is already taken";
  if (old?.source_type === "enterprise") return "The property is managed by the enterprise";
  if (old && old.value_type !== next.value_type) return "Value type cannot be changed";
  if (hasChoices(next) !== !!next.allowed_values?.length) return "Allowed values do not fit the value type";
  if (next.required && !next.default_value && !next.require_explicit_values) return "Default value must be present";
  if (next.default_value && !allows(next, next.default_value)) return "Default value must be an allowed value";
  const isInUse = hasChoices(next) &&
    reposOf(state, account).some(({ properties }) => name in properties && !allows(next, properties[name]));
  return isInUse ? `Unable to save '${name}' because you can't delete options that are in use.` : undefined;
}

export const propertyRoutes: Routes = {
  // What the body leaves out is reset.
  [`PUT ${DEFINITION}`]: onOrganization((account, { state, body, params: { custom_property_name: name } }) => {
    const problem = definitionProblem(state, account, name, body);
    if (problem) return failure(422, problem);
    account.properties[name] = body;
    return Response.json({ property_name: name, source_type: "organization", ...body });
  }),

  [`DELETE ${DEFINITION}`]: onOrganization((account, { state, params: { custom_property_name: name } }) => {
    if (!account.properties[name] || account.properties[name].source_type === "enterprise") return notFound();
    for (const { properties } of [account, ...reposOf(state, account)]) delete properties[name];
    return noContent();
  }),

  [`GET ${VALUES}`]: onRepo((repo, { account }) => Response.json(valuesOf(account, repo)), { open: true }),

  // All or nothing.
  [`PATCH ${VALUES}`]: onRepo((repo, { account, body }) => {
    const values = Object.fromEntries(body.properties.map(({ property_name, value }) => [property_name, value]));
    const problem = valuesProblem(account, values);
    if (problem) return failure(422, problem);
    repo.properties = Object.fromEntries(Object.entries({ ...repo.properties, ...values }).filter(([, one]) => one));
    return noContent();
  }),
};
