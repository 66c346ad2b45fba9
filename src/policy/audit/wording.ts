// Sentences about who may do what.
import { listed } from "../../ui/text.ts";
import { type Act, type Actor, type Bypass, REQUIREMENTS } from "./bans.ts";

export const or = (words: string[]): string => listed(words, "disjunction");

function actorName({ kind, name }: Actor): string {
  if (kind === "writers") return "everyone with write access";
  if (kind === "unnamed") return "a hidden team or app";
  return name === undefined ? kind : `${kind} ${name}`;
}

const VERBS: Partial<Record<Act, string>> = { dismiss: "dismiss reviews" };

function deeds(acts: Act[]): string {
  // Who skips the pull request skips its reviews, so one word says both.
  const skipped = REQUIREMENTS.filter((act) =>
    acts.includes(act) && !(act === "pull requests" && acts.includes("reviews"))
  );
  const others = acts.filter((act) => !REQUIREMENTS.includes(act)).map((act) => VERBS[act] ?? act);
  return listed([...others, ...skipped.length > 0 ? [`skip ${listed(skipped)}`] : []]);
}

export interface RefBypass extends Bypass {
  ref: string;
}

function proviso({ isPullRequestOnly, dependsOnMembership }: Bypass): string {
  return (isPullRequestOnly ? ", in a pull request" : "") +
    (dependsOnMembership ? ", if another rule exempts them too" : "");
}

/** One sentence for all who may do the same on the same refs, as in "on main, user ann and team core may skip reviews". */
export function bypassSentences(bypasses: RefBypass[]): Array<{ detail: string; who: string[] }> {
  const groups = <Item>(items: Item[], key: (item: Item) => string[]): Item[][] => [
    ...Map.groupBy(items, (item) => key(item).join("\n")).values(),
  ];
  const onOneRef = groups(bypasses, (one) => [one.ref, actorName(one.actor), proviso(one)]).map((own) => ({
    ref: own[0]!.ref,
    name: actorName(own[0]!.actor),
    what: deeds([...new Set(own.map(({ act }) => act))]) + proviso(own[0]!),
  }));
  const ofOneActor = groups(onOneRef, ({ name, what }) => [name, what])
    .map((same) => ({ ...same[0]!, ref: listed(same.map(({ ref }) => ref)) }));
  return groups(ofOneActor, ({ ref, what }) => [ref, what]).map((same) => {
    const who = same.map(({ name }) => name).sort();
    return { detail: `on ${same[0]!.ref}, ${listed(who)} may ${same[0]!.what}`, who };
  });
}
