// One job on a private repo for each entry of the manual's tables of permissions.
import { ADMINISTER, CASE_NEEDS, PROPOSE, READ_ADMINISTRATION } from "../../src/github/needs.ts";
import { COMMAND_NEEDS, PART_NEEDS } from "../../src/policy/needs.ts";
import { type Need, unionOf } from "../../src/github/permissions.ts";
import { ourPart } from "../../src/publish/marks.ts";
import { withUpstream } from "../faults/scenarios.ts";
import { FIXTURES } from "../policy/fixtures.ts";
import { PASSING } from "../sandbox/hosted_pull.ts";
import { CampaignWorld } from "../support/campaign.ts";
import { CONFIG } from "../support/inherit.ts";
import { PolicyWorld, ruleset } from "../support/policy.ts";
import { PullWorld } from "../support/pulls.ts";
import { ORG, World } from "../support/world.ts";

export interface Job {
  prepare(): Promise<World>;
  /** Split at spaces. */
  line: string;
  /** Whether all of it happened. */
  isDone(world, stdout: string): unknown;
  /** It leaves the world as it was, so one world serves every login. */
  isRead?: boolean;
  /** The exit code of success, if not 0. */
  code?: number;
  /** Permissions that other jobs of its entry need, and this one can do without. */
  spare?: string[];
}

const PRIVATE = { visibility: "private" } as const;
const api = (world: World) => world.remote("api");
const says = (pattern: RegExp) => (_, stdout: string) => pattern.test(stdout);
const hasPull = (world: World) => api(world).pulls.length === 1;
const isIn = (state: string) => (world: World) => api(world).pulls[0].state === state;

const plain = () => World.with({ api: PRIVATE });
const listed = async () =>
  (await CampaignWorld.having({ api: { ...PRIVATE, settings: { allow_forking: true } } })).listing([`${ORG}/api`]);
const pulls = (pull = {}) => () =>
  PullWorld.having({
    api: {
      branch: "bump",
      author: "octocat",
      body: ourPart("0", "Bump"),
      checks: [...PASSING, { name: "ci", kind: "status", result: "SUCCESS" }],
      repo: PRIVATE,
      ...pull,
    },
  });

async function committed() {
  const world = await CampaignWorld.cloned({ api: PRIVATE });
  world.work("api").commit({ a: "" });
  return world;
}

/** A repo that has one of each thing that a policy can manage. */
async function furnished() {
  const world = await PolicyWorld.having({ api: { ...PRIVATE, files: { "README.md": "" } } });
  const repo = api(world);
  world.account.addTeam("platform");
  world.account.members.push("ann");
  world.account.addRuleset(ruleset("all", undefined, { conditions: EVERYWHERE, enforcement: "disabled" }));
  world.account.installations.push({ id: 77, slug: "scanner" });
  repo.addRuleset(ruleset("main", [{ type: "creation" }], { bypass_actors: [ADMINS] }));
  repo.addProtectionRule({ pattern: "release" });
  repo.collaborators.ann = "push";
  repo.setTip("../tags/v1.0.0", repo.tip());
  return world;
}

const ADMINS = { actor_type: "RepositoryRole", actor_id: 5, bypass_mode: "always" };
const EVERYWHERE = {
  ref_name: { include: ["~ALL"], exclude: [] },
  repository_name: { include: ["~ALL"], exclude: [] },
};
const EDIT = "campaign edit --branch bump -m Bump --find ^ --replace > --yes --path";
const FOR_APPROVALS = ["Pull requests"];
const MERGE = "pr merge --source-branch bump --yes";

const COMMANDS: Record<string, Job> = {
  "list": { prepare: plain, line: "list", isDone: says(/api/), isRead: true },
  "exec": {
    prepare: () => World.synced({ api: PRIVATE }),
    line: "exec -- echo ran",
    isDone: says(/ran/),
    isRead: true,
  },
  "campaign init": {
    prepare: plain,
    line: "campaign init --name bump --org acme",
    isDone: ({ folder }) => folder.has("bump/repos.txt") && folder.read("bump/repos.txt").includes("acme/api"),
  },
  "campaign init --search": {
    prepare: plain,
    line: "campaign init --name bump --org acme --search api",
    isDone: ({ folder }) => folder.has("bump/repos.txt") && folder.read("bump/repos.txt").includes("acme/api"),
  },
  "sync": { prepare: plain, line: "sync", isDone: ({ folder }) => folder.has("api/README.md") },
  "inherit": {
    async prepare() {
      const { world, config } = await withUpstream();
      world.folder.write({ [CONFIG]: config });
      return world;
    },
    line: "inherit apply",
    isDone: ({ folder }) => folder.has("version"),
  },
  "sync --status": {
    async prepare() {
      const world = await pulls()();
      await world.cloneAll();
      world.clone("api").git("branch", "bump", "--no-track", "origin/bump");
      world.pull("api").merge("squash");
      api(world).setTip("bump", undefined);
      await world.sync();
      return world;
    },
    line: "sync --status --verbose",
    // git alone shows a pull request's head. The API is asked for the heads that a force-push replaced.
    spare: ["Pull requests"],
    isDone: (_, stdout) => /api/.test(stdout) && !/unpushed\]/.test(stdout),
    isRead: true,
  },
  "pr report": {
    prepare: pulls(),
    line: "pr report --min-group-size 1",
    isDone: says(/bump[^]*passing/),
    isRead: true,
  },
  "pr blocked": {
    prepare: pulls({ checks: [{ name: "lint", result: "FAILURE" }] }),
    line: "pr blocked",
    isDone: says(/lint/),
    isRead: true,
  },
  "campaign pr-status --list": {
    prepare: pulls(),
    line: "campaign pr-status --branch bump --list",
    isDone: says(/OPEN.*SUCCESS/),
    isRead: true,
  },
  "campaign pr-status": {
    prepare: pulls(),
    line: "campaign pr-status --branch bump",
    isDone: says(/Open +1/),
    isRead: true,
  },
  "pr merge": { prepare: pulls(), line: MERGE, isDone: isIn("MERGED"), spare: FOR_APPROVALS },
  "pr rebase": {
    prepare: pulls({ behind: true }),
    line: "pr rebase --source-branch bump --yes",
    isDone: ({ github }) => github.writes.some(({ status }) => status === 202),
  },
  "campaign merge": {
    prepare: pulls(),
    line: "campaign merge --branch bump --yes",
    isDone: isIn("MERGED"),
    spare: FOR_APPROVALS,
  },
  "pr close": { prepare: pulls(), line: "pr close --source-branch bump --yes", isDone: isIn("CLOSED") },
  "audit": {
    prepare: furnished,
    line: "audit --org acme",
    isDone: says(/protects main[^]*rule for release[^]*v1.0.0 can be moved/),
    isRead: true,
    code: 3,
  },
  "import": {
    prepare: furnished,
    line: "import --org acme --out -",
    isDone: (_, stdout) =>
      ["default_branch: main", "ann", "release", "org_rulesets"].every((one) => stdout.includes(one)),
    isRead: true,
  },
  "import --files": {
    prepare: plain,
    line: "import --files README.md",
    isDone: ({ folder }) => folder.names().length > 1,
  },
  "campaign clone": { prepare: listed, line: "campaign clone", isDone: (world) => world.work("api").has("README.md") },
  "campaign clone --fork": {
    prepare: listed,
    line: "campaign clone --fork",
    isDone: (world) => world.github.find("octocat", "api") && world.work("api").has("README.md"),
  },
  "campaign create-prs": { prepare: committed, line: "campaign create-prs --yes", isDone: hasPull },
  "campaign update-prs": {
    prepare: pulls(),
    line: "campaign update-prs --branch bump --close --yes",
    isDone: isIn("CLOSED"),
    spare: ["Contents"],
  },
  "campaign run": { prepare: plain, line: "campaign run --branch bump -m Bump --yes -- touch a", isDone: hasPull },
  "campaign edit": { prepare: plain, line: `${EDIT} README.md`, isDone: hasPull },
  "campaign deps": {
    async prepare() {
      const world = await World.synced({ api: { ...PRIVATE, files: { "package.json": "{}", "pnpm-lock.yaml": "" } } });
      world.script("pnpm", "echo new > pnpm-lock.yaml");
      return world;
    },
    line: "campaign deps api --yes",
    isDone: hasPull,
  },
  "inherit update --pr": {
    async prepare() {
      const { world, config } = await withUpstream();
      const repo = await world.github.addRepo(ORG, "api", { ...PRIVATE, files: { [CONFIG]: config } });
      await world.folder.online("clone", "--quiet", world.github.urlOf(repo.fullName), ".");
      return world;
    },
    line: "inherit update --pr --yes",
    isDone: hasPull,
  },
};

const ofApi = (layer: object) => ({ repositories: { api: layer } });

/** A policy that differs from the furnished repo in that part alone. */
const PARTS: Record<string, object> = {
  "settings": ofApi({ has_wiki: false, default_branch: "main" }),
  "topics": ofApi({ topics: ["go"] }),
  "security": ofApi({ secret_scanning: true }),
  "actions": ofApi({ actions: { enabled: false } }),
  "branch_protection": ofApi({ branch_protection: [{ pattern: "main" }] }),
  "labels": ofApi({ labels: [{ name: "risk", color: "ff0000" }] }),
  "teams": ofApi({ teams: { platform: "push" } }),
  "collaborators": ofApi({ collaborators: { ann: "maintain" } }),
  "webhooks": ofApi({ webhooks: [{ name: "ci", url: "https://ci.example/hook", events: ["push"] }] }),
  "variables": ofApi({ variables: { STAGE: "live" } }),
  "rulesets": ofApi({ rulesets: [ruleset("main", [{ type: "creation" }])] }),
  "org_rulesets": { org_rulesets: [ruleset("all", undefined, { conditions: EVERYWHERE })] },
  "org_actions": { actions: { allowed_actions: "local_only" } },
  "files": ofApi({ files: [{ path: "NOTICE", content: "Ours\n" }] }),
  "a new default branch": ofApi({ default_branch: "trunk" }),
  "a new repo": { repositories: { web: { has_wiki: false } } },
  ...Object.fromEntries(FIXTURES.map(({ key, job }) => [key, job])),
};

const SPARE = {
  // The pull request is only closed.
  "undo of files": ["Contents"],
  // Until there is a branch of ours, no pull request is looked for.
  "plan of files": ["Pull requests"],
  ...Object.assign({}, ...FIXTURES.map(({ spare }) => spare)),
};

function policyJob(command: "plan" | "apply" | "undo", policy: object, spare?: string[]): Job {
  const prepare = async () => {
    const world = (await furnished()).policy(policy);
    if (policy === PARTS["a new default branch"]) api(world).addProtectionRule({ pattern: "main" });
    await FIXTURES.find(({ job }) => job === policy)?.furnish?.(world);
    if (command === "undo") await world.sync("apply", "--yes", "--allow-weakening");
    return world;
  };
  const isDone = (_, stdout: string) => {
    const { subjects, results } = JSON.parse(stdout || "{}");
    return command === "plan"
      ? subjects?.some(({ changes }) => changes.length > 0)
      : results?.some(({ applied, errors }) => applied.length > 0 && errors.length === 0);
  };
  const line = command === "plan" ? "plan --json" : `${command} --yes --allow-weakening --json`;
  return { prepare, line, isDone, isRead: command === "plan", spare };
}

/** With what the command needs besides. */
const CASES: Record<string, [Job, Need]> = {
  "a change to a workflow file": [{
    prepare: () => World.with({ api: { ...PRIVATE, files: { ".github/workflows/ci.yml": "on: push\n" } } }),
    line: `${EDIT} .github/workflows/ci.yml`,
    isDone: hasPull,
  }, PROPOSE],
  "--delete-source-branch": [{
    prepare: pulls(),
    line: "pr close --source-branch bump --delete-source-branch --yes",
    isDone: (world) => !api(world).tip("bump"),
  }, COMMAND_NEEDS.find(({ commands }) => commands.includes("pr close"))],
  "a team as a reviewer or bypass actor": [
    policyJob("apply", ofApi({ rulesets: [ruleset("new", undefined, { bypass_actors: [{ team: "platform" }] })] })),
    ADMINISTER,
  ],
  "a private App or a custom role in a ruleset": [
    policyJob("apply", ofApi({ rulesets: [ruleset("new", undefined, { bypass_actors: [{ app: "scanner" }] })] })),
    ADMINISTER,
  ],
  "a team in a list of a classic rule": [importOfRestriction("", /- platform|\[ ?platform/), READ_ADMINISTRATION],
  "--rulesets-from-protection": [
    importOfRestriction(" --rulesets-from-protection", /team: platform/),
    READ_ADMINISTRATION,
  ],
};

function importOfRestriction(flags: string, expected: RegExp): Job {
  return {
    async prepare() {
      const world = await furnished();
      api(world).addProtectionRule({ pattern: "main", restrictsPushes: true, pushAllowances: ["platform"] });
      return world;
    },
    line: `import --org acme --only branch_protection --out -${flags}`,
    isDone: says(expected),
    isRead: true,
  };
}

export const COLUMNS: Array<{ name: string; needed: Need & { isForUsers?: boolean }; job: Job }> = [
  ...COMMAND_NEEDS.flatMap((needed) => needed.commands.map((name) => ({ name, needed, job: COMMANDS[name] }))),
  ...PART_NEEDS.flatMap((row) =>
    row.parts.flatMap((part) =>
      (["plan", "apply"] as const).map((command) => (
        {
          name: `${command} of ${part}`,
          needed: row[command],
          job: policyJob(command, PARTS[part], SPARE[`${command} of ${part}`]),
        }
      ))
    )
  ),
  // The parts whose undo reads more than their apply. The others send the same requests.
  ...PART_NEEDS.flatMap(({ parts, apply }) =>
    parts.filter((part) => ["rulesets", "branch_protection", "files"].includes(part)).map((part) => (
      {
        name: `undo of ${part}`,
        needed: apply,
        job: policyJob("undo", PARTS[part], SPARE[`undo of ${part}`] ?? SPARE[`apply of ${part}`]),
      }
    ))
  ),
  ...CASE_NEEDS.map((row) => ({ name: row.when, needed: unionOf([row, CASES[row.when][1]]), job: CASES[row.when][0] })),
];
