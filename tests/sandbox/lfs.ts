// Downloads of Git LFS, with the storage on the same host, as on an Enterprise Server.
import { createHash } from "node:crypto";
import type { HostedRepo } from "./hosted_repo.ts";
import type { State } from "./state.ts";

export const LFS_STORAGE = "/storage/lfs/";
const STORAGE_LOGIN = "RemoteAuth sandbox";

/** The pointer file for some content. With `repo`, the content is uploaded there. */
export function lfsPointer(content: string, repo?: HostedRepo): string {
  const oid = createHash("sha256").update(content).digest("hex");
  repo?.lfsObjects.set(oid, content);
  return `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${content.length}\n`;
}

export function serveLfs(repo: HostedRepo, batch, origin: string): Response {
  const objects = batch.objects.map(({ oid, size }) => {
    const download = { href: `${origin}${LFS_STORAGE}${repo.id}/${oid}`, header: { Authorization: STORAGE_LOGIN } };
    const error = { code: 404, message: "Object does not exist on the server" };
    return repo.lfsObjects.has(oid) ? { oid, size, actions: { download } } : { oid, size, error };
  });
  return Response.json({ objects }, { headers: { "content-type": "application/vnd.git-lfs+json" } });
}

export function serveLfsObject(request: Request, state: State): Response {
  if (request.headers.get("authorization") !== STORAGE_LOGIN) return new Response("Bad login", { status: 400 });
  const [id, oid] = new URL(request.url).pathname.slice(LFS_STORAGE.length).split("/");
  return new Response(state.repos.find((repo) => repo.id === Number(id)).lfsObjects.get(oid));
}
