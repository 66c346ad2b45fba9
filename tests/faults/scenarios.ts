// Every command that writes and asks a server, in a world where it has each of its kinds of write to make.
import { CampaignWorld, shell } from "../support/campaign.ts";
import { BY_PUSH, reposWith } from "../support/files.ts";
import { CONFIG, InheritWorld } from "../support/inherit.ts";
import { PolicyWorld, ruleset } from "../support/policy.ts";
import { dependabot, PullWorld, renovate } from "../support/pulls.ts";
import { ORG, World } from "../support/world.ts";

export interface Scenario {
  world: World;
  args: string[];
  cwd?: string;
}

const run = (world: World, line: string, ...rest: string[]): Scenario => ({
  world,
  args: [...line.split(" "), ...rest],
});
const PRIVATE = { visibility: "private" } as const;
const REVIEWED = { protection: { by: "ruleset", approvals: 1 } };
const TWO_FILES = [{ path: "a", content: "1\n" }, { path: "b", content: "2\n" }];
const DRESSED = "--labels bump --reviewers hubot";

async function committedCampaign() {
  const world = await CampaignWorld.cloned({ api: {} });
  world.work("api").commit({ a: "1\n" });
  return world;
}

async function proposedCampaign() {
  const world = await committedCampaign();
  await world.passes("create-prs");
  return world;
}

export async function withUpstream() {
  const world = new InheritWorld();
  const first = await world.release("base", { version: "1" });
  await world.release("base", { version: "2" }, undefined, "v1.1.0");
  return { world, config: `- repo:\n    url: ${first.repo.url}\n    ref: v1.0.0\n` };
}

export const SCENARIOS: Record<string, () => Promise<Scenario>> = {
  async "sync"() {
    const world = await World.synced({ api: PRIVATE, old: PRIVATE });
    await world.remote("api").commit({ news: "news" });
    await world.github.addRepo(ORG, "web", PRIVATE);
    world.github.move(world.remote("old"), ORG, "new");
    return run(world, "sync --follow-renames --jobs 1");
  },

  async "pr merge: approve, merge, delete the branch"() {
    const update = dependabot("left", "1.0.0", "1.0.1");
    const world = await PullWorld.having({ api: update });
    await world.add("web", { ...update, repo: REVIEWED });
    return run(world, "pr merge --yes --delete-source-branch --like", world.url("api"));
  },

  async "pr merge: auto-merge, and the queue"() {
    const world = await PullWorld.having({ api: { repo: { ...REVIEWED, allowsAutoMerge: true } } });
    await world.add("web", { repo: { protection: { by: "ruleset", queue: true } } });
    return run(world, "pr merge --auto --source-branch change");
  },

  async "pr rebase"() {
    const world = await PullWorld.having({ api: { branch: "fix/e", behind: true } });
    await world.add("web", dependabot("left", "1.0.0", "1.0.1", { behind: true }));
    await world.add("app", renovate("left", "1.0.0", "1.0.1", { behind: true }));
    return run(world, "pr rebase --source-branch /");
  },

  async "pr close"() {
    const world = await PullWorld.having({ api: {} });
    return run(world, "pr close --delete-source-branch", world.url("api"));
  },

  async "apply: settings and collections"() {
    const world = await PolicyWorld.having({ api: { labels: [{ name: "stray", color: "000000" }] } });
    world.account.addTeam("platform");
    world.github.user("hubot");
    world.forAll({
      has_wiki: false,
      topics: ["service"],
      labels: [{ name: "bug", color: "ff0000" }],
      reconcile: { labels: "authoritative" },
      teams: { platform: "push" },
      collaborators: { hubot: "pull" },
      variables: { REGION: "eu" },
      webhooks: [{ url: "https://hooks.example/ci", events: ["push"] }],
      rulesets: [ruleset("main")],
      branch_protection: [{ pattern: "main", required_reviews: 1 }],
    });
    return run(world, "apply --yes");
  },

  async "apply: environments and secrets"() {
    const environments = { old: { reviewers: [{ team: "ops" }] } };
    const world = await PolicyWorld.having({ api: { environments, teams: { ops: "push", sre: "push" } } });
    for (const slug of ["ops", "sre"]) world.account.addTeam(slug);
    world.env.KEY = "a secret";
    const [reviewers, secrets] = [[{ team: "sre" }], { KEY: "env:KEY" }];
    const live = { reviewers, can_admins_bypass: false, branches: ["main"], variables: { A: "1" }, secrets };
    world.forAll({ secrets, environments: { old: { reviewers }, live } }, {
      org: { secrets, variables: { A: { value: "1", repositories: ["api"] } } },
    });
    return run(world, "apply --yes --allow-weakening");
  },

  async "apply: members and teams"() {
    const world = await PolicyWorld.having({ api: {} });
    Object.assign(world.account, { owners: ["octocat"], members: ["ann", "bob", "gone"] });
    world.github.user("new");
    world.account.addTeam("old", { members: ["bob"], privacy: "closed" });
    world.account.addTeam("stray");
    const org = {
      settings: { description: "Ours" },
      members: { octocat: "admin", ann: "admin", bob: "member", new: "member" },
      teams: {
        all: { aliases: ["old"], members: ["ann"], repos: { api: "pull" } },
        core: { parent: "all", members: ["new"], maintainers: ["bob"], repos: { api: "push" } },
      },
      reconcile: { members: "authoritative", teams: "authoritative" },
    };
    return run(world.policy({ org }), "apply --yes --allow-weakening --max-removals 9");
  },

  async "undo: members and teams"() {
    const { world, args } = await SCENARIOS["apply: members and teams"]();
    await world.sync(...args);
    return run(world, "undo .ghorgsync.d/undo/1.jsonl --yes --allow-weakening --max-removals 9");
  },

  async "apply: properties, Pages, autolinks and milestones"() {
    const world = await reposWith({ api: { a: "0\n" } });
    world.forAll({
      properties: { tier: "1" },
      pages: { source: { branch: "main" }, cname: "docs.example" },
      autolinks: [{ key_prefix: "T-", url_template: "https://tracker.example/<num>" }],
      milestones: [{ title: "v2" }],
    }, {
      org: {
        properties: { tier: { value_type: "string" } },
        webhooks: [{ url: "https://hooks.example/org", events: ["team"] }],
      },
    });
    return run(world, "apply --yes --allow-weakening");
  },

  async "apply: a saved plan"() {
    const world = (await reposWith({ api: {} })).forAll({ default_branch: "trunk", archived: true });
    await world.sync("plan", "--out", "saved.json");
    return run(world, "apply saved.json --yes --allow-weakening");
  },

  async "apply: an expired invitation"() {
    const invitations = [{ login: "hubot", permission: "pull", expired: true }];
    const world = await PolicyWorld.having({ api: { invitations } });
    return run(world.forAll({ collaborators: { hubot: "push" } }), "apply --yes");
  },

  async "undo: settings and collections"() {
    const { world, args } = await SCENARIOS["apply: settings and collections"]();
    await world.sync(...args);
    return run(world, "undo .ghorgsync.d/undo/1.jsonl --yes --allow-weakening");
  },

  async "undo: files, a renamed branch and an archived repo"() {
    const world = await reposWith({ api: { a: "0\n" } });
    world.forAll({ default_branch: "trunk", archived: true, files: TWO_FILES }, BY_PUSH);
    await world.sync("apply", "--yes");
    return run(world, "undo .ghorgsync.d/undo/1.jsonl --yes");
  },

  async "apply: create a repo"() {
    return run((await PolicyWorld.having({})).policy({ repositories: { fresh: { topics: ["new"] } } }), "apply --yes");
  },

  async "apply: fork a repo"() {
    const world = await PolicyWorld.having({});
    await world.github.addRepo("opensource", "tool");
    return run(world.policy({ repositories: { ours: { upstream: "opensource/tool" } } }), "apply --yes");
  },

  async "apply: migrate a repo"() {
    const world = await PolicyWorld.having({});
    const legacy = await world.github.addRepo("elsewhere", "legacy", { defaultBranch: "master" });
    await legacy.commit({ ".github/workflows/ci.yml": "on: push\n" }, { branch: "a-feature" });
    world.github.grantOf(world.token).scopes.push("workflow");
    const source = world.github.urlOf("elsewhere/legacy");
    return run(
      world.policy({ repositories: { app: { source, actions: { allowed_actions: "local_only" } } } }),
      "apply --yes",
    );
  },

  async "apply: the organization's Actions policy"() {
    const allowed = { allowed_actions: "selected", allowed_actions_config: { patterns_allowed: ["acme/*"] } };
    const actions = { ...allowed, default_workflow_permissions: "write" };
    return run((await PolicyWorld.having({ api: {} })).policy({ actions }), "apply --yes --allow-weakening");
  },

  async "apply: files in a new pull request"() {
    const world = await reposWith({ api: {} });
    Object.assign(world.remote("api"), REVIEWED, { allowsAutoMerge: true });
    const delivery = { labels: ["sync"], reviewers: ["hubot"], assignees: ["hubot"], auto_merge: true };
    return run(world.forAll({ files: TWO_FILES }, { delivery }), "apply --yes");
  },

  async "apply: files in an open pull request"() {
    const world = await reposWith({ api: {} });
    await world.forAll({ files: [{ path: "a", content: "0\n" }] }).sync("apply", "--yes");
    return run(world.forAll({ files: TWO_FILES }), "apply --yes");
  },

  async "apply: a pull request that is no longer needed"() {
    const world = await reposWith({ api: { a: "0\n" } });
    await world.forAll({ files: [{ path: "a", content: "1\n" }] }).sync("apply", "--yes");
    return run(world.forAll({ files: [{ path: "a", content: "0\n" }] }), "apply --yes");
  },

  async "apply: a program by push, and a wiki page"() {
    const world = await reposWith({ api: {} });
    await world.github.addWiki(world.remote("api"), { "Home.md": "Hello\n" });
    const files = [{ path: "run", content: "é\n", executable: true }];
    return run(world.forAll({ files, wiki: [{ path: "Rules.md", content: "Be kind\n" }] }, BY_PUSH), "apply --yes");
  },

  async "apply: files in an empty repo"() {
    return run((await PolicyWorld.having({ api: {} })).forAll({ files: TWO_FILES }), "apply --yes");
  },

  async "apply: files merged at once"() {
    const world = await reposWith({ api: {} });
    const repos = [{ git: world.github.urlOf("acme/api"), prOptions: { merge: "force", labels: ["sync"] } }];
    world.folder.write({ "xfg.yaml": JSON.stringify({ id: "org", files: { "a.json": { content: {} } }, repos }) });
    return run(world, "apply xfg.yaml --yes");
  },

  async "import"() {
    const world = await PolicyWorld.having({ api: { variables: { A: "1" }, rulesets: [ruleset("main")] } });
    return run(world, "import --org acme --only settings,variables,rulesets");
  },

  async "import --files"() {
    return run(await reposWith({ api: { a: "1" }, web: { a: "2" } }), "import --org acme --files a");
  },

  async "campaign init"() {
    return run(await World.with(["api"]), "campaign init --name bump --org acme");
  },

  async "campaign clone"() {
    return run((await CampaignWorld.having({ api: {} })).listing(["acme/api"]), "campaign clone --fork");
  },

  async "campaign create-prs"() {
    return run(await committedCampaign(), `campaign create-prs ${DRESSED}`);
  },

  async "campaign update-prs --push"() {
    const world = await proposedCampaign();
    world.work("api").commit({ a: "2\n" });
    return run(world, "campaign update-prs --yes --push");
  },

  async "campaign update-prs --amend-description"() {
    const world = await proposedCampaign();
    world.folder.write({ "README.md": "# Bump it further\n" });
    return run(world, "campaign update-prs --yes --amend-description");
  },

  async "campaign update-prs --close"() {
    return run(
      await PullWorld.having({ api: { branch: "bump", author: "octocat" } }),
      "campaign update-prs --yes --close --branch bump",
    );
  },

  async "campaign merge"() {
    const world = await PullWorld.having({ api: { branch: "bump", author: "octocat" } });
    return run(world, "campaign merge --branch bump --delete-source-branch");
  },

  async "campaign run"() {
    const line = `campaign run --branch bump -m Bump ${DRESSED}`;
    return run(await World.with({ api: PRIVATE }), line, ...shell("echo 1 >> a"));
  },

  async "campaign edit"() {
    const line = "campaign edit --path README.md --find api --replace API -m Capitalize --branch bump";
    return run(await World.with(["api"]), line);
  },

  async "campaign edit --push"() {
    return run(await World.with(["api"]), "campaign edit --path README.md --find api --replace api2 -m Grow --push");
  },

  async "campaign deps"() {
    const world = await World.synced({ api: { files: { "package.json": "{}", "pnpm-lock.yaml": "" } } });
    world.script("pnpm", "echo new > pnpm-lock.yaml");
    return run(world, "campaign deps api");
  },

  async "inherit init"() {
    return run((await withUpstream()).world, "inherit init acme/base");
  },

  async "inherit add"() {
    return run((await withUpstream()).world, "inherit add acme/base --yes");
  },

  async "inherit apply"() {
    const { world, config } = await withUpstream();
    world.folder.write({ [CONFIG]: config });
    return run(world, "inherit apply");
  },

  async "inherit update"() {
    const { world, config } = await withUpstream();
    world.folder.write({ [CONFIG]: config });
    return run(world, "inherit update --yes");
  },

  async "inherit update --pr"() {
    const { world, config } = await withUpstream();
    const labels = [{ name: "dependencies", color: "000000" }];
    await world.cloneAll([await world.github.addRepo(ORG, "app", { files: { [CONFIG]: config }, labels })]);
    return { ...run(world, "inherit update --pr"), cwd: world.clone("app").dir };
  },
};
