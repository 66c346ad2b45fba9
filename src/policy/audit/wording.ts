// Sentences about who may do what.
import { type Act, type Actor, type Bypass, REQUIREMENTS } from "./bans.ts";

const and = (words: string[]): string => new Intl.ListFormat("en-GB").format(words);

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
  return and([...others, ...skipped.length > 0 ? [`skip ${and(skipped)}`] : []]);
}

/** One sentence for all who may do the same, as in "on main, user ann and team core may skip reviews". */
export function bypassSentences(ref: string, bypasses: Bypass[]): Array<{ detail: string; who: string[] }> {
  const proviso = ({ isPullRequestOnly, dependsOnMembership }: Bypass): string =>
    (isPullRequestOnly ? ", in a pull request" : "") +
    (dependsOnMembership ? ", if another rule exempts them too" : "");
  const byActor = Map.groupBy(bypasses, (bypass) => actorName(bypass.actor) + proviso(bypass));
  const byDeeds = Map.groupBy(
    byActor.values(),
    (own) => deeds([...new Set(own.map(({ act }) => act))]) + proviso(own[0]!),
  );
  return [...byDeeds].map(([what, actors]) => {
    const who = actors.map((own) => actorName(own[0]!.actor)).sort();
    return { detail: `on ${ref}, ${and(who)} may ${what}`, who };
  });
}
