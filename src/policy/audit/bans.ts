// What is forbidden on a ref, and who is exempt. Classic rules and rulesets are both put in these terms.

/** What a rule can forbid. `push` is any update of the ref, even by merging a pull request. */
export const ACTS = [
  "pull requests",
  "reviews",
  "checks",
  "deployments",
  "force-push",
  "delete",
  "push",
  "dismiss",
] as const;
export type Act = typeof ACTS[number];

/** Those that stand for skipping a requirement. */
export const REQUIREMENTS: readonly Act[] = ["pull requests", "reviews", "checks", "deployments"];

/** A bypass for pull requests only is of no use for these. */
const DIRECT_ACTS: readonly Act[] = ["pull requests", "force-push", "delete"];

/** Each has all the rights of those before it. */
const RANKS = ["writers", "maintainers", "admins", "organization owners"] as const;

export interface Actor {
  /** `unnamed` is a team or an app that the token may not see. `unseen` is an entry of which nothing is known. */
  kind:
    | typeof RANKS[number]
    | "enterprise owners"
    | "role"
    | "team"
    | "user"
    | "app"
    | "deploy keys"
    | "unnamed"
    | "unseen";
  name?: string;
}

export interface Exemption {
  actor: Actor;
  /** The actor must still open a pull request, where the bypass is on record. */
  isPullRequestOnly?: boolean;
  /** Apps and deploy keys are exempt too, although they hold no role. */
  hasMachines?: boolean;
}

export interface Ban {
  act: Act;
  exempt: Exemption[];
}

/** A classic rule, or an active ruleset. */
export interface RuleSource {
  /** As a sentence names it. */
  label: string;
  bans: Ban[];
  /** Why it protects nothing, although it seems meant to. One with only rules such as signed commits has none. */
  flaw?: string;
}

/** One who gets past every ban on an act. */
export interface Bypass extends Exemption {
  act: Act;
  /** Only if this user, or a member of this team, is also among those whom another rule exempts. */
  dependsOnMembership: boolean;
}

/** Whether it limits the ref's updates or deletion for someone who merely has write access. */
export function bindsWriters({ act, exempt }: Ban): boolean {
  return act !== "dismiss" && !exemptsWriters(exempt);
}

export function exemptsWriters(exempt: Exemption[]): boolean {
  return exempt.some(({ actor, isPullRequestOnly }) => actor.kind === "writers" && !isPullRequestOnly);
}

/** All the rules on a ref apply together, so an exemption from one counts only if each other has it too. */
export function bypassesOf(sources: RuleSource[]): Bypass[] {
  return ACTS.flatMap((act) => {
    const usable = (ban: Ban): Ban => ({
      ...ban,
      exempt: ban.exempt.filter(({ isPullRequestOnly }) => !(isPullRequestOnly && DIRECT_ACTS.includes(act))),
    });
    const bans = bansOn(act, sources).map(usable);
    if (bans.length === 0) return [];
    const gates = gatesOf(act, sources).map(usable);
    // Where all are exempt but few may push, those few are the ones to name.
    const pushers = actorsIn(gates).filter((actor) => bypassBy(actor, act, bans)?.dependsOnMembership === false);
    const actors = [...actorsIn(bans), ...pushers];
    const distinct = new Map(actors.map((actor) => [actor.kind === "unnamed" ? actor : JSON.stringify(actor), actor]));
    const bypasses = [...distinct.values()].flatMap((actor) => bypassBy(actor, act, [...bans, ...gates]) ?? []);
    return bypasses.filter((one) => !bypasses.some((other) => other !== one && makesRedundant(other, one)));
  });
}

function bansOn(act: Act, sources: RuleSource[]): Ban[] {
  return sources.flatMap(({ bans }) => bans).filter((ban) => ban.act === act);
}

function actorsIn(bans: Ban[]): Actor[] {
  return bans.flatMap(({ exempt }) => exempt).map(({ actor }) => actor);
}

/** The bans on other acts that stop this one too. Who may not push gains nothing from an exemption. */
function gatesOf(act: Act, sources: RuleSource[]): Ban[] {
  if (act !== "force-push") return REQUIREMENTS.includes(act) ? bansOn("push", sources) : [];
  // A rule that says who may force-push is taken at its word, even if it also demands pull requests.
  const silent = sources.filter((source) => bansOn(act, [source]).length === 0);
  return [...bansOn("push", sources), ...bansOn("pull requests", silent)];
}

function bypassBy(actor: Actor, act: Act, bans: Ban[]): Bypass | undefined {
  const bypass = { act, actor, isPullRequestOnly: false, dependsOnMembership: false };
  for (const { exempt } of bans) {
    const certain = exempt.filter((one) => one.hasMachines || includes(one.actor, actor));
    const ways = certain.length > 0 ? certain : exempt.filter((one) => mayInclude(one.actor, actor));
    if (ways.length === 0) return undefined;
    bypass.dependsOnMembership ||= certain.length === 0;
    bypass.isPullRequestOnly ||= ways.every(({ isPullRequestOnly }) => isPullRequestOnly);
  }
  return bypass;
}

function makesRedundant(wide: Bypass, narrow: Bypass): boolean {
  return includes(wide.actor, narrow.actor) && !wide.dependsOnMembership &&
    (!wide.isPullRequestOnly || !!narrow.isPullRequestOnly);
}

function rankOf({ kind }: Actor): number {
  return (RANKS as readonly string[]).indexOf(kind);
}

function includes(group: Actor, actor: Actor): boolean {
  // Two hidden entries may or may not be the same team.
  if (group.kind === "unnamed") return group === actor;
  if (group.kind === actor.kind) return group.name === actor.name;
  if (group.kind === "writers") return isPeople(actor);
  return rankOf(group) >= 0 && rankOf(actor) > rankOf(group);
}

/** Memberships and roles are not read. */
function mayInclude(group: Actor, actor: Actor): boolean {
  if (group.kind === "unseen" || group.kind === "unnamed") return true;
  return ["user", "team", "role", "unnamed"].includes(actor.kind) && isPeople(group) &&
    !(group.kind === "user" && actor.kind === "user");
}

function isPeople({ kind }: Actor): boolean {
  return kind !== "app" && kind !== "deploy keys";
}
