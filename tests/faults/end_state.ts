// All that a run leaves on the server and on disk, without what differs between any two runs: ids, times and the port.
import type { HostedRepo } from "../sandbox/hosted_repo.ts";
import type { Clone } from "../support/clone.ts";
import { ORG, type World } from "../support/world.ts";

const PLUMBING = /^(env|dir|objects|signed|parent|repo|headRepo|checks|unreadyReads|branchlessReads|wiki)$/;

export function endState(world: World) {
  const account = world.github.account(ORG);
  const parents = account?.teams.map(({ parent }) => parent?.slug);
  const state = { server: world.github.repos.map(hosted), account, parents, disk: onDisk(world.folder) };
  const text = JSON.stringify(
    state,
    (key, value) => PLUMBING.test(key) ? undefined : value instanceof Set ? [...value] : value,
  );
  return JSON.parse(
    text.replaceAll(`:${world.github.port}`, "").replace(/"(id|databaseId)":\d+/g, '"$1":0')
      .replace(/(?<![\w\\])([\da-f]{40}|[\da-f]{12})\b|BPR_\d+|\d{4}-\d\d-\d\dT[\d:.]+Z/g, "…"),
  );
}

function hosted(repo: HostedRepo) {
  const branches = repo.refs("heads").map((name) => ({
    name,
    commits: [...repo.objects.ancestors(repo.tip(name))].map((oid) => repo.objects.commit(oid).message),
    files: Object.entries(repo.files(name)).map(([path, text]) => [path, repo.mode(path, name), text]),
  }));
  return { ...repo, branches, tags: repo.refs("tags"), pages: repo.wiki && hosted(repo.wiki).branches };
}

function onDisk(folder: Clone) {
  const files = folder.snapshot(/(^|\/)(\.git|\.ghorgsync\.d)$/);
  const folders = new Set(Object.keys(files).map((path) => path.replace(/[^/]*$/, "")));
  const clones = [...folders].filter((path) => folder.has(`${path}.git`)).sort().map((path) => {
    const clone = folder.at(path);
    const branches = clone.git("for-each-ref", "--format=%(HEAD) %(refname) %(subject)", "refs/heads");
    return { path, branches, status: clone.status, remotes: clone.git("remote", "--verbose") };
  });
  return { files, clones };
}
