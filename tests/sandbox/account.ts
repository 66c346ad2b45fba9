import { ACTIONS } from "./defaults.ts";
import { nextId, sameName } from "./ids.ts";
import { newRuleset } from "./rulesets.ts";

export interface Team {
  id: number;
  slug: string;
  /** A permission on every repo, from an organization role. */
  orgWide?: string;
  name?: string;
  description?: string;
  privacy?: "closed" | "secret";
  notification_setting?: string;
  parent?: Team;
  /** Everyone who is directly in it. `maintainers` are some of them. */
  members?: string[];
  maintainers?: string[];
  /** Login to role. Each counts for as long as the organization's invitation lasts. */
  invited?: Record<string, string>;
  managedBy?: "team-sync" | "external-groups" | "ldap" | "enterprise";
}

/** An organization or a user. */
export class Account {
  plan: "free" | "team" | "enterprise" = "enterprise";
  /** The first branch of a repo created through the API. */
  defaultBranch = "main";
  teams: Team[] = [];
  /** Whether a team's repos include those of its organization role. GitHub does not document that. */
  listsOrgWide = false;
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
  /** How many more GitHub sends today. */
  invitationsLeft?: number;
  /** The members whom an outsider sees. */
  publicMembers?: string[];
  /** Members through an enterprise team. To remove one is accepted, and does nothing. */
  viaEnterprise?: string[];
  /** People are added without an invitation, as on Enterprise Server. */
  hasManagedUsers?: boolean;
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
