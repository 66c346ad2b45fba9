// Copies a repo from any git host.
import * as z from "zod";
import { branchCollision, branchesCollide, githubRefProblem } from "../../config/branch_name.ts";
import { cloneInto, gitFor } from "../../fleet/git_for.ts";
import { type Git, lines } from "../../git/git.ts";
import { throwRefusal, withoutRewrites } from "../../git/push.ts";
import { HEADS, TAGS } from "../../git/refs.ts";
import { parseAnswer } from "../../github/client.ts";
import { CHANGE_WORKFLOWS, WRITE_CONTENTS } from "../../github/needs.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { UserError } from "../../ui/errors.ts";
import type { Target } from "../model/state.ts";
import type { PolicyContext } from "../read/context.ts";
import { isServerNotFound, mayReadAdministration } from "../read/server.ts";
import { beginCreation, type CreatedRepo, type UnfinishedCreation, unfinishedCreation } from "./creation_journal.ts";

const EVERYTHING = ["refs/heads/*:refs/heads/*", "refs/tags/*:refs/tags/*"];
const ACTIONS = `${REPO}/actions/permissions`;

/** The source is fetched before `create` makes the empty repo, and pushed whole or not at all. */
export async function migrate(
  policyContext: PolicyContext,
  target: Target,
  source: string,
  create: () => Promise<Repo>,
): Promise<CreatedRepo> {
  policyContext.github.checkBeforeChange(WRITE_CONTENTS);
  const git = gitFor(policyContext.github).bare;
  // A bare clone takes branches and tags, and leaves the refs of pull requests, which GitHub would refuse.
  const dir = await cloneInto(git, await policyContext.state(), source, ["--bare"]);
  const main = await chooseDefaultBranch(
    git,
    dir,
    source,
    target.desired.settings.default_branch as string | undefined,
  );
  await checkRefNames(git, dir, source);
  const hasWorkflows = (await git.read(dir, ["rev-list", "-1", "--all", "--", ".github/workflows"])).stdout !== "";
  const advice = hasWorkflows && policyContext.github.lacks(CHANGE_WORKFLOWS);
  if (advice) throw new UserError(`${source} has workflows, which the token may not push`, advice);

  const repo = target.repo ?? await create();
  // GitHub takes any of the branches for the default.
  const settings = {
    ...target.desired.creation.settings,
    ...unfinishedCreation(policyContext, repo.name)?.settings,
    default_branch: main,
  };
  const left = { settings, hasPlaceholder: false };
  beginCreation(policyContext, repo.name, left);
  const release = hasWorkflows ? await holdActions(policyContext, repo, left) : undefined;
  try {
    await git.transfer(
      dir,
      () => ["push", "--atomic", "--no-verify", "--progress", "--", repo.cloneUrl, ...EVERYTHING],
      { config: withoutRewrites(repo.cloneUrl) },
    );
  } catch (error) {
    await release?.().catch(() =>
      policyContext.github.context.ui.warn(`Actions stays off in ${repo.name} until a run in this folder finishes it`)
    );
    await throwRefusal(git, error);
  }
  await Deno.remove(dir, { recursive: true }).catch(() => {});
  return { repo, left };
}

/** Another host may hold names for which GitHub would refuse the whole push. */
async function checkRefNames(git: Git, dir: string, source: string): Promise<void> {
  for (const ref of lines((await git.read(dir, ["for-each-ref", "--format=%(refname)", HEADS, TAGS])).stdout)) {
    const [prefix, kind] = ref.startsWith(TAGS) ? [TAGS, "tag"] : [HEADS, "branch"];
    const name = ref.slice(prefix.length);
    const problem = githubRefProblem(name, prefix);
    if (problem) throw new UserError(`${source} has the ${kind} ${name}: ${problem}`, "Rename or delete it there.");
  }
}

async function chooseDefaultBranch(git: Git, dir: string, source: string, wanted?: string): Promise<string> {
  const branches = lines((await git.read(dir, ["for-each-ref", "--format=%(refname:strip=2)", "refs/heads"])).stdout);
  if (branches.length === 0) {
    throw new UserError(`${source} has no branch to migrate`, "Check the URL, or leave out source.");
  }
  const head = (await git.read(dir, ["symbolic-ref", "--quiet", "HEAD"], { answers: [1] })).stdout.trim()
    .replace(HEADS, "");
  const first = branches.includes(head) ? head : branches[0]!;
  const other = wanted && branches.find((name) => name !== first && branchesCollide(name, wanted));
  if (other) throw branchCollision(wanted, other);
  if (wanted && !branches.includes(wanted)) await git.change(dir, ["branch", "--move", "--", first, wanted]);
  return wanted ?? first;
}

/**
 * The push would start every branch's workflows, deployments too, with the organization's secrets. This turns Actions
 * off, and adds turning it on again to what is `left`. It gives the way to do that at once.
 */
async function holdActions(
  policyContext: PolicyContext,
  { owner, name }: Repo,
  left: UnfinishedCreation,
): Promise<(() => Promise<unknown>) | undefined> {
  const { github } = policyContext;
  const at = { owner, repo: name };
  const answer = z.object({ enabled: z.boolean(), allowed_actions: z.string().optional() });
  const read = async () => parseAnswer(answer, (await github.get(ACTIONS, at)).data);
  const set = (data: z.output<typeof answer>) =>
    github.write(`PUT ${ACTIONS}`, { ...at, data }, {
      tookEffect: async () => (await read()).enabled === data.enabled,
    });
  const before = await read().catch(async (error) => {
    // A server with Actions switched off runs no workflow. But a token that may not look gets the same 404.
    if (isServerNotFound(github, error) && await mayReadAdministration(github, { owner, name })) return undefined;
    throw error;
  });
  if (!before) return undefined;
  if (!before.enabled) {
    if (!left.settings["actions.enabled"]) github.context.ui.warn(`Actions is off in ${name}, and is left so`);
    return undefined;
  }
  Object.assign(left.settings, { "actions.enabled": true, "actions.allowed_actions": before.allowed_actions });
  beginCreation(policyContext, name, left);
  await set({ enabled: false });
  return () => set(before);
}
