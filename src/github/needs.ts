// What each command needs of a login. `doctor`, the manual's tables and the test of every login all read this.
import { type Need, need, unionOf } from "./permissions.ts";

export interface CommandNeed extends Need {
  commands: string[];
  /** It works on public repos without a token. */
  isOpen?: boolean;
  /** An installation has no account of its own to do it in. */
  isForUsers?: boolean;
}

/** One thing that a policy can manage. */
export interface PartNeed {
  parts: string[];
  plan: Need;
  apply: Need;
  /** A plain `import` does not read it. */
  isPolicyOnly?: boolean;
  /** `import` goes on without it. */
  isOptional?: boolean;
}

/** What a command needs besides its own, in one case. */
export interface CaseNeed extends Need {
  when: string;
}

export const READ_CONTENTS = need({ contents: "read" });
export const WRITE_CONTENTS = need({ contents: "write" });
export const PROPOSE = need({ contents: "write", pull_requests: "write" });
export const CHANGE_WORKFLOWS: Need = { permissions: { workflows: "write" }, scopes: ["workflow"] };
export const READ_TEAMS = need({ members: "read" });
export const READ_TEAMS_IN_GRAPHQL = need({ members: "read" }, "read:org");
export const READ_ADMINISTRATION = need({ administration: "read" });
export const READ_ORGANIZATION = need({ organization_administration: "read" }, "read:org");
export const ADMINISTER = need({ administration: "write" });
export const ADMINISTER_ORGANIZATION = need({ organization_administration: "write" }, "admin:org");

const CHECKS = { checks: "read", statuses: "read", actions: "read" } as const;

/** `parts` are those of a policy, on which `import` depends. */
export const commandNeeds = (parts: PartNeed[]): CommandNeed[] => [
  { commands: ["list", "exec", "campaign init"], ...need({}), isOpen: true },
  { commands: ["campaign init --search"], ...need({}) },
  { commands: ["sync", "inherit"], ...READ_CONTENTS, isOpen: true },
  { commands: ["sync --status"], ...need({ contents: "read", pull_requests: "read" }), isOpen: true },
  {
    commands: ["pr report", "pr blocked", "campaign pr-status --list"],
    ...need({ contents: "read", pull_requests: "read", ...CHECKS }),
  },
  { commands: ["pr merge", "campaign merge"], ...unionOf([PROPOSE, need(CHECKS)]) },
  { commands: ["pr close"], ...need({ contents: "read", pull_requests: "write" }) },
  { commands: ["audit"], ...READ_ADMINISTRATION },
  {
    commands: ["import"],
    ...unionOf(parts.filter((part) => !part.isPolicyOnly && !part.isOptional).map(({ plan }) => plan)),
  },
  { commands: ["import --files", "campaign clone"], ...READ_CONTENTS },
  { commands: ["campaign clone --fork"], ...unionOf([ADMINISTER, READ_CONTENTS]), isForUsers: true },
  { commands: ["campaign pr-status"], ...need({ pull_requests: "read" }) },
  {
    commands: [
      "pr rebase",
      "campaign create-prs",
      "campaign update-prs",
      "campaign run",
      "campaign edit",
      "campaign deps",
      "inherit update --pr",
    ],
    ...PROPOSE,
  },
];

export const CASE_NEEDS: CaseNeed[] = [
  { when: "a change to a workflow file", ...CHANGE_WORKFLOWS },
  { when: "--delete-source-branch", ...WRITE_CONTENTS },
  { when: "a team as a reviewer or bypass actor", ...READ_TEAMS },
  { when: "a team in a list of a classic rule", ...READ_TEAMS_IN_GRAPHQL },
  { when: "a private App or a custom role in a ruleset", ...READ_ORGANIZATION },
  { when: "--rulesets-from-protection", ...READ_TEAMS_IN_GRAPHQL },
];
