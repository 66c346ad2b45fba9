import { Buffer } from "node:buffer";
import { basename } from "node:path/posix";
import { moveBranch, refusalOfMove } from "../branch_moves.ts";
import { collides, refusalOfName } from "../ref_names.ts";
import { onRepo } from "./guards.ts";
import { ABRIDGED, failure, invalid, notFound, type Routes } from "./route.ts";

function entryShape({ origin }, repo, path: string, oid: string) {
  const { type, bytes } = repo.objects.read(oid);
  const url = `${origin}/api/v3/repos/${repo.fullName}/contents/${path}`;
  return {
    type: type === "tree" ? "dir" : "file",
    name: basename(path),
    path,
    sha: oid,
    size: type === "blob" ? bytes.length : 0,
    url,
    git_url: null,
    html_url: null,
    download_url: null,
    _links: { self: url, git: null, html: null },
  };
}

export const contentRoutes: Routes = {
  "GET /repos/{owner}/{repo}/contents/{path}": onRepo((repo, call) => {
    const { path } = call.params;
    if (repo.isEmpty) return failure(404, "This repository is empty.");
    const found = repo.objectAt(`${call.url.searchParams.get("ref") ?? "HEAD"}:${path}`);
    if (!found) return notFound();
    if (found.type === "tree") {
      const prefix = path && `${path}/`;
      return Response.json(
        [...repo.objects.tree(found.oid)].map(([name, { oid }]) => entryShape(call, repo, prefix + name, oid)),
      );
    }
    const content = Buffer.from(found.bytes).toString("base64").replace(/.{1,60}/g, "$&\n");
    return Response.json({ ...entryShape(call, repo, path, found.oid), encoding: "base64", content });
  }, { open: true }),

  "PUT /repos/{owner}/{repo}/contents/{path}": onRepo((repo, { params: { path }, body, grant, state }) => {
    const { branch = repo.defaultBranch, message, sha } = body;
    const from = repo.tip(branch);
    if (!from && !repo.isEmpty) return failure(404, `Branch ${branch} not found`);
    const badName = !from && refusalOfName(`refs/heads/${branch}`);
    if (badName) return failure(422, badName);
    if (repo.objects.entryAt(from, path)?.oid !== sha) return failure(sha ? 409 : 422, `"sha" is not that of ${path}`);
    const commit = repo.looseCommit({ [path]: Buffer.from(body.content, "base64") }, {
      from,
      message,
      author: grant.user,
    });
    const refusal = refusalOfMove(grant, repo, branch, commit);
    if (refusal) return failure(403, refusal);
    moveBranch(state, repo, branch, commit);
    return Response.json({ commit: { sha: commit } }, { status: sha ? 200 : 201, headers: ABRIDGED });
  }, { open: true }),

  "DELETE /repos/{owner}/{repo}/contents/{path}": onRepo(async (repo, { params: { path }, body, grant }) => {
    const { branch = repo.defaultBranch, message, sha } = body;
    const found = repo.objectAt(`refs/heads/${branch}:${path}`);
    if (found?.type !== "blob") return notFound();
    if (found.oid !== sha) return failure(409, `${path} does not match ${sha}`);
    const commit = await repo.commit({ [path]: null }, { branch, message, author: grant.user });
    return Response.json({ content: null, commit: { sha: commit, message } });
  }),

  "POST /repos/{owner}/{repo}/branches/{branch}/rename": onRepo((repo, { params: { branch }, body: { new_name } }) => {
    const sha = repo.tip(branch);
    if (!sha) return failure(404, "Branch not found");
    if (new_name === branch) return invalid("Branch", "New branch cannot be the same as the current branch");
    if (repo.tip(new_name)) return invalid("Branch", "New branch already exists");
    const badName = refusalOfName(`refs/heads/${new_name}`);
    if (badName) return invalid("Branch", badName);
    if (collides(new_name, repo.refs("heads").filter((other) => other !== branch))) {
      return failure(422, "Reference update failed");
    }
    repo.setTip(branch, undefined);
    repo.setTip(new_name, sha);
    if (branch === repo.defaultBranch) repo.setDefaultBranch(new_name);
    for (const rule of repo.protectionRules) if (rule.pattern === branch) rule.pattern = new_name;
    for (const pull of repo.pulls) if (pull.state === "OPEN" && pull.base === branch) pull.base = new_name;
    return Response.json({ name: new_name, commit: { sha } }, { status: 201, headers: ABRIDGED });
  }),
};
