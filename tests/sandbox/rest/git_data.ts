import { Buffer } from "node:buffer";
import { canPush } from "../access.ts";
import { mayChangeWorkflows } from "../permissions.ts";
import { forbidden, onRepo } from "./guards.ts";
import { ABRIDGED, failure, notFound, type Routes } from "./route.ts";

/** GitHub states no limit. Its users report timeouts from about here. */
const MAX_TREE_ENTRIES = 200;
const MAX_TREE_BYTES = 2_500_000;

function onObjects(handle): Routes[string] {
  return onRepo((repo, call) => {
    const isRead = call.method === "GET";
    if (!isRead && !canPush(call.grant, repo)) return forbidden();
    if (repo.isEmpty) return failure(409, "Git Repository is empty.");
    const answer = handle(repo, call);
    return answer instanceof Response
      ? answer
      : Response.json(answer, { status: isRead ? 200 : 201, headers: ABRIDGED });
  }, { open: true });
}

export const gitDataRoutes: Routes = {
  "GET /repos/{owner}/{repo}/git/blobs/{file_sha}": onObjects(({ objects }, { params: { file_sha: sha } }) => {
    const content = objects.read(sha)?.bytes.toString("base64").replace(/.{1,60}/g, "$&\n");
    return content === undefined ? notFound() : { sha, encoding: "base64", content };
  }),

  "GET /repos/{owner}/{repo}/git/commits/{commit_sha}": onObjects(({ objects }, { params: { commit_sha: sha } }) =>
    objects.read(sha) ? { sha, tree: { sha: objects.commit(sha).tree } } : notFound()
  ),

  "POST /repos/{owner}/{repo}/git/blobs": onObjects(({ objects }, { body }) => (
    { sha: objects.write("blob", Buffer.from(body.content, body.encoding ?? "utf-8")) }
  )),

  "POST /repos/{owner}/{repo}/git/trees": onObjects(({ objects }, { body: { base_tree, tree }, grant }) => {
    const mayTouchWorkflows = mayChangeWorkflows(grant);
    if (!mayTouchWorkflows && tree.some(({ path }) => path.startsWith(".github/workflows/"))) return notFound();
    if (tree.length > MAX_TREE_ENTRIES || JSON.stringify(tree).length > MAX_TREE_BYTES) {
      return failure(422, "Sorry, your request timed out. It's likely that your input was too large to process.");
    }
    if (tree.some(({ path, sha }) => sha === null ? !objects.entryIn(base_tree, path) : sha && !objects.read(sha))) {
      return failure(422, "GitRPC::BadObjectState");
    }
    const changes = tree.map(({ path, mode, sha, content }) =>
      sha === null ? [path] : [path, { mode, oid: sha ?? objects.write("blob", content) }]
    );
    return { sha: objects.treeWith(base_tree, changes) };
  }),

  "POST /repos/{owner}/{repo}/git/commits": onObjects(
    (repo, { body: { tree, parents = [], message, author }, grant }) => {
      const sha = repo.objects.writeCommit({ tree, parents, message, author: grant.user });
      if (!grant.user && !author) repo.signed.add(sha);
      return { sha };
    },
  ),
};
