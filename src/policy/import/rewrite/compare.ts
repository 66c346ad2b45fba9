// Whether two policies want the same of every repo, whichever groups it matches. It asks GitHub nothing.
import type { WantedSet } from "../../../files/model.ts";
import { addressOf } from "../../../files/remote_source.ts";
import { wantedSets } from "../../../files/wanted.ts";
import { UserError } from "../../../ui/errors.ts";
import { changedKeys, type Fields, isFields, type Json } from "../../model/json.ts";
import { mergeLayers, namedRepos, partsOf, stacker } from "../../model/layers.ts";
import type { Group, Layer, Policy } from "../../model/policy.ts";
import type { Desired } from "../../model/state.ts";
import { COLLECTIONS } from "../../resources/list.ts";
import { contentKey, digestOf } from "./content_key.ts";
import type { Findings } from "./prepare.ts";
import { matchEntry } from "./text.ts";

/** Each thing that is wanted, by what a message calls it. */
type Wishes = Record<string, Json | undefined>;

const ANY_REPO = "any-repo";

/** Adds each difference to `losses`. */
export function compare(source: Policy, rewritten: Policy, losses: Findings): void {
  const [was, is] = [viewOf(source), viewOf(rewritten)];
  function report(before: Wishes, after: Wishes, ...repos: string[]): void {
    for (const what of Object.keys({ ...before, ...after })) {
      const [a, b] = [before[what], after[what]];
      if (spelled(a) === spelled(b)) continue;
      const keys = isFields(a) && isFields(b) ? changedKeys(a, b) : [];
      const how = b === undefined ? "is left out" : keys.length > 0 ? `differs in ${keys.join(", ")}` : "differs";
      losses.add(`${what} ${how}`, ...repos);
    }
  }
  report(was.whole, is.whole);
  const names = new Map([source, rewritten].flatMap(namedRepos).map(({ name }) => [name.toLowerCase(), name]));
  const extremes = was.matching.length > 0 ? [() => false, () => true] : [() => false];
  for (const name of names.values()) {
    for (const takes of extremes) report(was.ofRepo(name, takes), is.ofRepo(name, takes), name);
  }
  for (const takes of [() => true, ...was.matching.map((_, one) => (index: number) => index === one)]) {
    report(was.ofRepo(ANY_REPO, takes), is.ofRepo(ANY_REPO, takes));
  }
}

/** Unlike a fingerprint, it tells a null from nothing: `cname: null` takes a domain away. */
function spelled(value: Json | undefined): string {
  if (Array.isArray(value)) return `[${value.map(spelled).sort()}]`;
  if (!isFields(value)) return JSON.stringify(value);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined).sort();
  return `{${keys.map((key) => JSON.stringify(key) + spelled(value[key]))}}`;
}

function viewOf(policy: Policy) {
  const matching = partsOf(policy).flatMap(({ groups }) => groups).filter(({ match }) => match);
  const indexes = new Map<Group, number>(matching.map((group, index) => [group, index]));
  const entries = Map.groupBy(namedRepos(policy), ({ name }) => name.toLowerCase());
  const stackOf = stacker(policy);
  const whole: Wishes = {
    max_removals: policy.maxRemovals,
    subscription: policy.isFreePlan ? "free" : policy.lesserPlan,
    ...Object.fromEntries(
      matching.map(({ match }, index) => [`the match of group ${index + 1}`, matchEntry(match!) as Json]),
    ),
    ...prefixed("the organization's", declared(mergeLayers(policy.organization ? [policy.organization] : []))),
  };
  function ofRepo(name: string, takes: (index: number) => boolean): Wishes {
    const layers = stackOf(name, (group) => takes(indexes.get(group)!));
    const [desired, named] = [mergeLayers(layers), entries.get(name.toLowerCase()) ?? []];
    const isCreated = named.some(({ isMention }) => !isMention);
    return {
      ...declared(desired),
      ...files(desired, policy.owner ?? "", name),
      labels_from: layers.flatMap(({ labelsFrom }: Layer) => labelsFrom ?? []),
      former_names: named.flatMap(({ formerNames = [] }) => formerNames),
      "the making of a new repo": isCreated
        ? { ...desired.creation, settings: desired.creation.settings ?? {} }
        : false,
    };
  }
  return { whole, matching, ofRepo };
}

function prefixed(prefix: string, wishes: Wishes): Wishes {
  return Object.fromEntries(Object.entries(wishes).map(([what, value]) => [`${prefix} ${what}`, value]));
}

function declared({ settings, items, authoritative }: Desired): Wishes {
  return Object.fromEntries([
    ...Object.entries(settings),
    ...COLLECTIONS.flatMap(({ key, noun }) => [
      [`reconcile.${key}`, authoritative.includes(key)],
      ...[...items[key] ?? []].map(([name, item]) => [`${noun} ${name}`, item]),
    ]),
  ]);
}

function files({ fileLayers }: Desired, owner: string, name: string): Wishes {
  let sets: WantedSet[];
  try {
    sets = wantedSets(fileLayers, { owner, name }, () => undefined);
  } catch (error) {
    // Groups that never match the same repo may contradict each other.
    if (error instanceof UserError) return { "the set of files": "cannot be filled in" };
    throw error;
  }
  const wishes = new Map<string, Fields[]>();
  const add = (what: string, wish: object) => wishes.getOrInsertComputed(what, () => []).push(wish as Fields);
  for (const { isWiki = false, delivery: { formerBranch: _, ...delivery }, files, folders, steps = [] } of sets) {
    const set = { isWiki, ...delivery };
    for (const { bytes, ...file } of files) {
      add(`the file ${file.path}`, { ...file, ...set, content: bytes && digestOf(bytes) });
    }
    for (const folder of folders) add(`the folder ${folder.path}`, { ...folder, ...set });
    for (const [index, { path, isOnlyIfAbsent, deletesOrphans, kept }] of steps.entries()) {
      add(`the step for ${path}`, { index, isOnlyIfAbsent, deletesOrphans: deletesOrphans && !isOnlyIfAbsent, kept });
    }
  }
  // What lies on GitHub is not read, so there the entries themselves must agree.
  for (const { source, where: _, ...rule } of fileLayers.flatMap(({ rules }) => rules)) {
    if (source && !Array.isArray(source)) add(addressOf(source), JSON.parse(contentKey(rule)));
  }
  return Object.fromEntries([...wishes].map(([what, all]) => [what, all.length === 1 ? all[0] : all]));
}
