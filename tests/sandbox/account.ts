import { ACTIONS } from "./defaults.ts";
import { nextId, sameName } from "./ids.ts";
import { newRuleset } from "./rulesets.ts";

export interface Team {
  id: number;
  slug: string;
  /** A permission on every repo, from an organization role. */
  orgWide?: string;
  members?: string[];
}

/** An organization or a user. */
export class Account {
  plan: "free" | "team" | "enterprise" = "enterprise";
  /** The first branch of a repo created through the API. */
  defaultBranch = "main";
  teams: Team[] = [];
  members: string[] = [];
  owners: string[] = [];
  basePermission = "none";
  customRoles: { id: number; name: string; base_role: string }[] = [];
  /** Installed Apps, by the App's id. GraphQL will not say who a `hidden` one is. */
  installations: { id: number; slug: string; hidden?: boolean }[] = [];
  /** Settings under an organization policy: sending one is refused, even unchanged. */
  enforces: string[] = [];
  hasSecurityLicence = true;
  rulesets = [];
  invitations = [];
  /** The other settings, by their REST names. */
  settings = {};
  hooks = [];
  variables = {};
  secrets = {};
  dependabotSecrets = {};
  /** The definitions of custom properties. */
  properties = {};
  actions = { ...structuredClone(ACTIONS), enabled_repositories: "all" };

  constructor(readonly id: number, readonly login: string, readonly type: "Organization" | "User") {}

  addTeam(slug: string, extra: Partial<Team> = {}): Team {
    const team = this.team(slug) ?? { id: nextId(), slug };
    if (!this.teams.includes(team)) this.teams.push(team);
    return Object.assign(team, extra);
  }

  team(slug: string): Team | undefined {
    return this.teams.find((team) => sameName(team.slug, slug));
  }

  hasMember(login: string): boolean {
    return [...this.members, ...this.owners].some((member) => sameName(member, login));
  }

  addRuleset(body) {
    this.rulesets.push(newRuleset(body, { source_type: "Organization", source: this.login }));
    return this.rulesets.at(-1);
  }
}
