import { lacksRules } from "../access.ts";
import { HostedPull } from "../hosted_pull.ts";
import { canSee } from "../state.ts";
import { onRepo } from "./guards.ts";
import { ABRIDGED, type Call, failure, invalid, notFound, type Routes } from "./route.ts";

function onPull(handle: (pull: HostedPull, call: Call & { body; user: string }) => Response): Routes[string] {
  return (call) => {
    const { owner, repo: name, pull_number, issue_number } = call.params;
    const repo = call.state.find(owner, name)?.repo;
    const pull = repo?.pulls[Number(pull_number ?? issue_number) - 1];
    if (!call.grant) return failure(401, "Requires authentication");
    return pull && canSee(call.grant, repo)
      ? handle(pull, { ...call, user: call.grant.user ?? "sandbox-app[bot]" })
      : notFound();
  };
}

/** The author of a pull request from a fork may not label it or ask for reviews. */
function asTriager(handle: Parameters<typeof onPull>[0]): Routes[string] {
  return onPull((pull, call) =>
    call.grant!.owners.includes(pull.repo.owner) ? handle(pull, call) : failure(403, "Must have triage access")
  );
}

function unprocessable(reason: string): Response {
  return Response.json({ message: "Unprocessable Entity", errors: [reason] }, { status: 422 });
}

export const pullRoutes: Routes = {
  "POST /repos/{owner}/{repo}/pulls": onRepo((repo, { body, state, grant, origin }) => {
    const [branch, owner = repo.owner] = body.head.split(":").reverse();
    const fork = state.repos.find((one) => one.parent === repo && one.owner === owner);
    const headRepo = owner === repo.owner ? repo : fork;
    const wrong = !repo.tip(body.base) ? "base" : !headRepo?.tip(branch) && "head";
    if (wrong) return invalid("PullRequest", undefined, { field: wrong, code: "invalid" });
    if (
      repo.pulls.some((one) =>
        one.state === "OPEN" && one.headRepo === headRepo && one.branch === branch && one.base === body.base
      )
    ) {
      return invalid("PullRequest", `A pull request already exists for ${owner}:${branch}.`);
    }
    if (repo.objects.ancestors(repo.tip(body.base)).has(headRepo.tip(branch))) {
      return invalid("PullRequest", `No commits between ${body.base} and ${branch}`);
    }
    if (body.draft && lacksRules(state, repo)) {
      return invalid("PullRequest", "Draft pull requests are not supported in this repository.");
    }
    const author = grant.user ?? "sandbox-app[bot]";
    const pull = new HostedPull(repo, { ...body, branch, author, isDraft: body.draft, fork: headRepo });
    repo.pulls.push(pull);
    const html_url = `${origin}/${repo.fullName}/pull/${pull.number}`;
    return Response.json({ number: pull.number, node_id: pull.id, html_url }, { status: 201, headers: ABRIDGED });
  }, { open: true }),

  "POST /repos/{owner}/{repo}/issues/{issue_number}/labels": asTriager((pull, { body }) => {
    body.labels.forEach((name) => pull.labels.add(name));
    return Response.json([]);
  }),

  "POST /repos/{owner}/{repo}/issues/{issue_number}/assignees": asTriager((pull, { body }) => {
    body.assignees.forEach((login) => pull.assignees.add(login));
    return Response.json({ number: pull.number }, { status: 201, headers: ABRIDGED });
  }),

  "POST /repos/{owner}/{repo}/pulls/{pull_number}/requested_reviewers": asTriager((pull, { body }) => {
    const { reviewers = [], team_reviewers: teams = [] } = body;
    if (reviewers.includes(pull.author)) return failure(422, "Review cannot be requested from pull request author.");
    for (const name of [...reviewers, ...teams.map((slug) => `${pull.repo.owner}/${slug}`)]) pull.reviewers.add(name);
    return Response.json({ number: pull.number }, { status: 201, headers: ABRIDGED });
  }),

  // Like GitHub for an admin, it does not stop at unmet checks or reviews.
  "PUT /repos/{owner}/{repo}/pulls/{pull_number}/merge": onPull((pull, { body, grant }) => {
    const { sha, merge_method: method = "merge" } = body ?? {};
    const { queue } = pull.protection;
    if (sha && sha !== pull.head) return failure(409, "Head branch was modified. Review and try the merge again.");
    if (pull.state !== "OPEN" || pull.isDraft || !pull.mergedTree) return failure(405, "Pull Request is not mergeable");
    if (queue) return failure(405, "Repository rule violations found\n\nChanges must be made through the merge queue");
    if (!pull.allows(method)) return failure(405, `${method} is not allowed on this repository.`);
    const workflow = grant!.scopes?.includes("workflow") === false &&
      pull.files.find((path) => path.startsWith(".github/workflows/"));
    if (workflow) {
      return failure(
        403,
        `refusing to allow a Personal Access Token to create or update workflow \`${workflow}\` without \`workflow\` scope`,
      );
    }
    pull.merge(method);
    return Response.json({ sha: pull.repo.tip(pull.base), merged: true, message: "Pull Request successfully merged" });
  }),

  "PUT /repos/{owner}/{repo}/pulls/{pull_number}/update-branch": onPull((pull, { body, url }) => {
    if (body?.expected_head_sha && body.expected_head_sha !== pull.head) {
      return failure(422, "expected head sha didn’t match current head ref.");
    }
    if (!pull.mergedTree) return failure(422, "merge conflict between base and head");
    if (pull.history.behindBy === 0) return failure(422, "There are no new commits on the base branch.");
    pull.pendingUpdate = () => pull.updateBranch();
    return Response.json({ message: "Updating pull request branch.", url: url.href }, { status: 202 });
  }),

  "PATCH /repos/{owner}/{repo}/pulls/{pull_number}": onPull((pull, { body }) => {
    if (body.state === "closed" && pull.state === "MERGED") {
      return unprocessable("state cannot be changed. The pull request is merged.");
    }
    if (body.state === "closed") pull.end("CLOSED");
    pull.title = body.title ?? pull.title;
    pull.body = body.body ?? pull.body;
    return Response.json({ number: pull.number }, { headers: ABRIDGED });
  }),

  "POST /repos/{owner}/{repo}/pulls/{pull_number}/reviews": onPull((pull, { body, user }) => {
    if (user === pull.author) return unprocessable("Review Can not approve your own pull request");
    const id = pull.reviews.push({
      author: user,
      state: body.event === "APPROVE" ? "APPROVED" : "PENDING",
      commit: body.commit_id ?? pull.head,
    });
    return Response.json({ id }, { headers: ABRIDGED });
  }),

  "POST /repos/{owner}/{repo}/issues/{issue_number}/comments": onPull((pull, { body, user }) => {
    const id = pull.comments.push({ author: user, body: body.body, createdAt: new Date().toISOString() });
    return Response.json({ id }, { status: 201, headers: ABRIDGED });
  }),
};
