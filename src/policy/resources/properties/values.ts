// Reads the values that repos have.
import { PAGE_SIZE } from "../../../github/client.ts";
import { type PropertyValues, readPropertyValues, readRepoPropertyValues } from "../../../github/properties.ts";
import type { Repo } from "../../../github/repo.ts";
import { same } from "../../model/json.ts";
import type { Needs, PolicyContext } from "../../read/context.ts";
import type { Items } from "../collection/collection.ts";
import { type Definition, readDefinitions, type Value } from "./definition.ts";

type Together = NonNullable<Needs["together"]>;

interface Shared {
  definitions: Items<Definition>;
  listed?: Map<number, PropertyValues>;
}

const shared = new WeakMap<Together, Promise<Shared>>();

async function readShared(policyContext: PolicyContext, { count, isFirstLook }: Together): Promise<Shared> {
  const { github, owner, listing } = policyContext;
  const definitions = await readDefinitions(policyContext);
  // Around a write the repo itself is asked, in case the organization's list is behind.
  const isWorthListing = isFirstLook && definitions.size > 0 && count > Math.ceil(listing.repos.length / PAGE_SIZE);
  return { definitions, listed: isWorthListing ? await readPropertyValues(github, owner.name) : undefined };
}

/** GitHub shows a default like any other value, so one that equals the default counts as not set. */
export async function ownValues(
  policyContext: PolicyContext,
  repo: Repo,
  together: Together = { count: 1, isFirstLook: false },
): Promise<Items<{ value: Value }>> {
  const { definitions, listed } = await shared.getOrInsertComputed(together, () => readShared(policyContext, together));
  if (definitions.size === 0) return new Map();
  // A repo that is new may not be listed yet.
  return withoutDefaults(listed?.get(repo.id) ?? await readRepoPropertyValues(policyContext.github, repo), definitions);
}

/** An App's own properties have no definition, and are not the policy's to manage. */
function withoutDefaults(values: PropertyValues, definitions: Items<Definition>): Items<{ value: Value }> {
  const own = [...values].filter(([name, value]) =>
    definitions.has(name) && !same(value, definitions.get(name)!.value.default_value)
  );
  return new Map(own.map(([name, value]) => [name, { value: { value } }]));
}
