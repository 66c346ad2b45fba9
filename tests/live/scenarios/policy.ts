import assert from "node:assert/strict";
import type { Repo } from "../repo.ts";
import type { ScenarioContext } from "../context.ts";

const FINDINGS = 3;
const HOMEPAGE = "https://example.com/live-check";
const SHARED = ".github/shared.txt";
const BRANCH = "live/files";
const RULESET = {
  name: "keep history",
  conditions: { ref_name: { include: ["~DEFAULT_BRANCH"] } },
  rules: [{ type: "deletion" }, { type: "non_fast_forward" }],
};

interface Label {
  id: number;
  name: string;
  color: string;
}

export async function policy(context: ScenarioContext) {
  const { api, workspace } = context;
  const repos = [await context.addRepo("policy-pushed"), await context.addRepoForRulesets("policy-proposed")] as const;
  const [pushed, proposed] = repos;
  const renamed: Label = await pushed.post("/labels", { name: "live old", color: "ededed" });
  // The organization chooses the labels of a new repo, so they are read and not assumed.
  const others = (await labelsOf(pushed)).filter(({ id }) => id !== renamed.id);
  workspace.write("policy.yml", JSON.stringify(policyFor(pushed, proposed)));

  await workspace.ghorgsync(["validate"]);
  await expectUnprotected(context, repos);
  await api.eventually(async () => {
    const plan = await context.run(["plan", "--ci"], { exits: FINDINGS });
    assert.partialDeepStrictEqual(plan.summary, { repos: 2, changed: 2, failed: 0 });
  });
  assert.ok(!(await pushed.get()).homepage, "plan changed a setting");

  await context.run(["apply", "--yes"]);
  for (const repo of repos) await api.eventually(() => expectApplied(repo));
  await api.eventually(async () => {
    const labels = new Map((await labelsOf(pushed)).map(({ id, name }) => [id, name]));
    assert.deepEqual([renamed, ...others].map(({ id }) => labels.get(id)), [
      "live new",
      ...others.map((one) => one.name),
    ]);
  });
  await pushed.expectFile(SHARED, `For ${pushed.name}\n`);
  await proposed.expectOpenPull(BRANCH);
  await proposed.expectFile(SHARED, `For ${proposed.name}\n`, BRANCH);
  await proposed.expectFile(SHARED, undefined);
  await expectEmptyPlan(context, "policy.yml");
  await expectUnprotected(context, repos.filter(({ hasRulesets }) => !hasRulesets));

  await context.run(["import", "--out", "imported.yml"]);
  for (const text of [HOMEPAGE, "live new", ...proposed.hasRulesets ? [RULESET.name] : []]) {
    assert.ok(workspace.read("imported.yml").includes(text), `the imported policy lacks "${text}"`);
  }
  await expectEmptyPlan(context, "imported.yml");

  await context.run(["undo", "--yes", "--allow-weakening"]);
  await api.eventually(async () => {
    assert.ok(!(await pushed.get()).homepage, "undo left a setting");
    assert.deepEqual((await labelsOf(pushed)).find(({ id }) => id === renamed.id)?.name, renamed.name);
  });
  await pushed.expectFile(SHARED, undefined);
}

/** A group, since `apply` would create a repo that `repositories` names and it cannot find. */
function policyFor(pushed: Repo, proposed: Repo) {
  return {
    organization: pushed.owner,
    defaults: {
      homepage_url: HOMEPAGE,
      delete_branch_on_merge: true,
      topics: ["live-check"],
      labels: [{ name: "live new", color: "0e8a16", aliases: ["live old"] }],
      rulesets: [RULESET],
      files: [{ path: SHARED, content: "For <% .Repo.Name %>\n", template: true }],
    },
    groups: {
      pushed: { match: { repos: [pushed.name] }, delivery: { via: "push" } },
      proposed: { match: { repos: [proposed.name] }, delivery: { via: "pull_request", branch: BRANCH } },
    },
  };
}

function labelsOf(repo: Repo): Promise<Label[]> {
  return repo.get("/labels?per_page=100");
}

async function expectApplied(repo: Repo) {
  const { homepage, delete_branch_on_merge, topics } = await repo.get();
  const color = (await labelsOf(repo)).find(({ name }) => name === "live new")?.color;
  assert.deepEqual(
    { homepage, delete_branch_on_merge, topics, color },
    { homepage: HOMEPAGE, delete_branch_on_merge: true, topics: ["live-check"], color: "0e8a16" },
  );
  if (!repo.hasRulesets) return;
  const [ruleset] = await repo.get("/rulesets?includes_parents=false");
  assert.ok(ruleset, `${repo.name} has no ruleset`);
  const { name, enforcement, rules } = await repo.get(`/rulesets/${ruleset.id}`);
  assert.deepEqual(
    { name, enforcement, rules: rules.map(({ type }: { type: string }) => type).sort() },
    { name: RULESET.name, enforcement: "active", rules: RULESET.rules.map(({ type }) => type) },
  );
}

function expectEmptyPlan(context: ScenarioContext, file: string) {
  return context.api.eventually(async () =>
    assert.partialDeepStrictEqual((await context.run(["plan", file, "--ci"])).summary, { repos: 2, changes: 0 })
  );
}

function expectUnprotected(context: ScenarioContext, repos: readonly Repo[]) {
  const expected = repos.map(({ name }) => name);
  return context.api.eventually(async () => {
    const subjects: { name: string; findings: { check: string }[] }[] =
      (await context.run(["audit"], { exits: expected.length > 0 ? FINDINGS : 0 })).subjects;
    const found = subjects.filter(({ findings }) =>
      findings.some(({ check }) => check === "unprotected-default-branch")
    );
    assert.deepEqual(
      { audited: subjects.length, unprotected: found.map(({ name }) => name).sort() },
      { audited: 2, unprotected: expected.sort() },
    );
  });
}
