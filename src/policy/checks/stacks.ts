// Which layers lie on each other, as far as that is known without GitHub.
import { sizesOf } from "../../fleet/criteria.ts";
import { matchesAny } from "../../fleet/names.ts";
import { namedRepos, partsOf, stacker } from "../model/layers.ts";
import type { Group, Layer, Match, Policy } from "../model/policy.ts";

/** The layers of a named repo, or of any repo that a group matches. */
export interface Stack {
  label: string;
  where?: string;
  /** Those that surely count. */
  layers: Layer[];
  /** The same with the groups that a repo's traits may bring in: all at once, which mostly settles it, and then each. */
  variants(): Iterable<Layer[]>;
}

/** Its answer is undefined where that depends on what GitHub has, or on a name that is not known. */
function matcherOf({ repos, exclude, ...criteria }: Match): (name?: string) => boolean | undefined {
  const [isIncluded, isExcluded] = [repos && matchesAny(repos), exclude && matchesAny(exclude)];
  return (name) => {
    if (name !== undefined && (isIncluded?.(name) === false || isExcluded?.(name))) return false;
    const needsName = name === undefined && (repos || exclude);
    return needsName || sizesOf(criteria).length > 0 ? undefined : true;
  };
}

export function stacksOf(policy: Policy): Stack[] {
  const layersOf = stacker(policy);
  const matching = partsOf(policy).flatMap(({ groups }) => groups).filter(({ match }) => match);
  const matchers = matching.map((group) => [group, matcherOf(group.match!)] as const);
  function stack(label: string, name?: string, given?: Group, where?: string): Stack {
    const answers = new Map(matchers.map(([group, matches]) => [group, group.match === given?.match || matches(name)]));
    const including = (isExtra: (group: Group) => boolean): Layer[] =>
      layersOf(name ?? "", (group) => answers.get(group) ?? isExtra(group));
    function* variants(): Iterable<Layer[]> {
      const open = matching.filter((group) => answers.get(group) === undefined);
      if (open.length > 1) yield including(() => true);
      for (const extra of open) yield including((group) => group === extra);
    }
    return { label, where, layers: including(() => false), variants };
  }
  const named = new Set(namedRepos(policy).map(({ name }) => name.toLowerCase()));
  const stacks = [
    ...matching.flatMap((group) => {
      const { repos } = group.match!;
      // What a named repo adds may put right what its group lacks.
      const names = repos?.every((name) => typeof name === "string" && named.has(name))
        ? repos as string[]
        : [undefined];
      return names.map((name) => stack(`group ${group.name}`, name, group));
    }),
    ...namedRepos(policy).map(({ name, where }) => stack(name, name, undefined, where)),
  ].filter(({ layers }) => !layers.some(({ isUnread }) => isUnread));
  if (!policy.organization || policy.isPersonal) return stacks;
  return [...stacks, { label: "the organization", layers: [policy.organization], variants: () => [] }];
}
