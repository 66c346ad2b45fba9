import { byShape, listOf, text } from "../../config/schema.ts";
import { ADMINISTER, ADMINISTER_ORGANIZATION } from "../../github/needs.ts";
import { adviceOn } from "../../github/permissions.ts";
import { ORGANIZATION, REPO } from "../../github/repo.ts";
import { joinedWithHint } from "../../ui/errors.ts";
import { type Item, readFailure } from "../model/change.ts";
import { type Fields, normalized, same } from "../model/json.ts";
import { differences, pairs } from "../show/values.ts";
import { defineCollection } from "./collection/collection.ts";
import { inList, oneByOne } from "./collection/items.ts";
import { byLiveName, type DeclaredRuleset, wholeRuleset, writtenAliases } from "./rulesets/adoption.ts";
import { bodyOf, droppedKeys, withGitHubsDefaults, withKeysOf } from "./rulesets/carry_over.ts";
import { rulesetFaults, whyUnreadable } from "./rulesets/faults.ts";
import { actorEntry, learnNames, withIds, withNames } from "./rulesets/names.ts";
import { rulesetFromNode, type RulesetNode, rulesetNodes } from "./rulesets/nodes.ts";
import { listRulesets, readRuleset } from "./rulesets/rest.ts";
import { ACTORS_HIDDEN, comparable, type RestRuleset, type Ruleset, rulesetFromRest } from "./rulesets/ruleset.ts";
import { ownRulesetEntry, SECTIONS } from "./rulesets/schema.ts";
import { withinServer } from "./rulesets/server_parts.ts";
import { rulesetWeakening } from "./rulesets/weakening.ts";

/** One that is not compared may be read only as far as its id and enforcement. */
type Live = Partial<Ruleset>;

export const rulesetList = listOf(byShape(text, ownRulesetEntry)).optional();

/** A page of ten rulesets, each with its rules and its bypass actors. */
const NESTED_LISTS = 21;

function hiddenActors({ advice }: Item<Live>): string {
  return joinedWithHint({ message: ACTORS_HIDDEN, hint: advice });
}

/** Its actors are as they are declared, or as `withNames` gives them. */
function asEntry(ruleset: DeclaredRuleset): Fields {
  const { target, enforcement, conditions, bypass_actors, rules, partial } = ruleset;
  const ifAny = <T>(list: T[] | undefined) => list?.length ? list : undefined;
  return {
    aliases: ifAny(writtenAliases(ruleset)),
    keep: ifAny([...SECTIONS.filter((section) => !ruleset[section]), ...partial ? ["rules"] : []]),
    target,
    enforcement,
    conditions,
    bypass_actors: ifAny(bypass_actors)?.map((one) => one.actor_type ? actorEntry(one) : one),
    rules: Object.entries(rules).map(([type, parameters]) => ({
      type,
      parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
    })),
    without: ifAny(partial?.off),
  };
}

export const rulesets = defineCollection<DeclaredRuleset, Live>()({
  key: "rulesets",
  noun: "ruleset",
  isCore: true,
  // GitHub shows a ruleset's bypass actors, and the organization's rulesets, only to those who may change them.
  permissions: { plan: ADMINISTER, apply: ADMINISTER },
  organization: { key: "org_rulesets", permissions: { plan: ADMINISTER_ORGANIZATION, apply: ADMINISTER_ORGANIZATION } },
  manual: "A list of names or definitions; see [rulesets](#rulesets).",
  isGuard: true,
  isInManifest: true,
  namesUnmanaged: true,
  maxItems: 75,

  schema: rulesetList,
  faults: rulesetFaults,
  needsFormat2: (declared) => !same(declared, wholeRuleset(declared)),

  async resolve(declared, directory) {
    const resolved = new Map<string, DeclaredRuleset>();
    for (const [name, ruleset] of declared) resolved.set(name, await withIds(ruleset, directory));
    return resolved;
  },
  query: (everywhere) => ({
    list: rulesetNodes(everywhere),
    isOptional: true,
    items(nodes: RulesetNode[], { declared, whole, current }) {
      const wanted = whole || !current.isAdmin ? undefined : byLiveName(declared, nodes.map(({ name }) => name));
      return nodes.map((node) => {
        const want = wanted?.get(node.name);
        return [node.name, { id: node.databaseId, value: (want && rulesetFromNode(node, want)) || {} }];
      });
    },
  }),
  async fetch(policyContext, { repo, declared, whole }, known) {
    const items = known ?? await listRulesets(policyContext, repo?.name);
    const wanted = whole === "all" ? items : byLiveName(declared, items.keys());
    for (const [name, item] of items) {
      if (item.value.rules || !wanted.has(name)) continue;
      item.value = await readRuleset(policyContext, repo?.name, item.id);
      if (!item.value.bypass_actors) item.advice = adviceOn(ADMINISTER, policyContext.github.holder);
    }
    return items;
  },
  cost: { lists: NESTED_LISTS },
  async adapt(declared, live, { directory, server }, gaps) {
    const adapted = new Map<string, DeclaredRuleset>();
    for (const [name, want] of byLiveName(declared, live.keys())) {
      const have = live.get(name)?.value;
      await learnNames([have ?? {}], directory);
      const ruleset = await withinServer(name, wholeRuleset(want, have), have, server, gaps);
      adapted.set(name, want.dropped ? { ...ruleset, dropped: want.dropped } : ruleset);
    }
    return adapted;
  },

  add(want, { nameOf }) {
    const { rules, target, enforcement, conditions, bypass_actors } = withNames(wholeRuleset(want), nameOf);
    return {
      after: want,
      details: [
        pairs({ target, enforcement }).join(", "),
        ...pairs({ ...conditions, bypass_actors: bypass_actors?.length ? bypass_actors : undefined }),
        ...differences({}, rules, "rules."),
      ],
    };
  },
  update(declared, have, { key, nameOf, isFork }) {
    if (!have.value.bypass_actors) return { gap: readFailure(`ruleset ${key}`, hiddenActors(have)) };
    const want = wholeRuleset(declared, have.value);
    // GitHub keeps this parameter on forks only.
    const after = normalized(want.rules.update && !isFork ? { ...want, rules: { ...want.rules, update: {} } } : want);
    const before = normalized(withKeysOf(have.value, declared.dropped ?? [], comparable(have.value as Ruleset, after)));
    if (same(before, after)) return undefined;
    return {
      before,
      after,
      details: differences(withNames(before, nameOf), withNames(after, nameOf)),
      weakens: rulesetWeakening(before, after),
    };
  },
  remove: () => ({ weakens: ["it is removed"] }),

  complete: (policyContext, repo, { id }) => readRuleset(policyContext, repo?.name, id),
  requests: oneByOne(({ key, action, id, before, after, live }, { isOrganization }) => {
    const list = `${isOrganization ? ORGANIZATION : REPO}/rulesets`;
    const body = after && bodyOf(key, after as Ruleset, before, live?.value as Ruleset | undefined);
    return action === "update"
      ? { route: `PUT ${list}/{item}`, at: { item: id }, body }
      : inList(action, list, id, body);
  }),

  toSpec: (have) => have as Ruleset,
  written: (after, before, planned) =>
    rulesetFromRest(bodyOf("", after as Ruleset, planned, before as Ruleset) as unknown as RestRuleset),
  withDefaults: withGitHubsDefaults,
  restore: (spec, have, _, { key }) => ({
    key,
    value: have ? { ...spec, dropped: droppedKeys(have.value, spec) } : spec,
  }),

  async toFacts(live, directory) {
    await learnNames([...live.values()].map(({ value }) => value), directory);
    return [...live].map(([key, item]) => {
      if (!item.value.bypass_actors) return { key, fault: hiddenActors(item) };
      const value = withNames(item.value as Ruleset, directory.nameOf);
      const fault = whyUnreadable(asEntry(value));
      return fault ? { key, fault } : { key, value };
    });
  },
  toEntry: (facts, define) => facts.map(({ key, value }) => define(key, asEntry(value as DeclaredRuleset))),
});
