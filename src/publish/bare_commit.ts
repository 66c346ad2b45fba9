// Commits in a bare repository, which has no index to stage in.
import type { Git } from "../git/git.ts";
import { fallbackIdentity } from "./git_commit.ts";
import type { Edit } from "./snapshot.ts";

/** Commits on top of `parent` to a ref, as the user if git knows who that is. */
export async function commitWithGit(
  git: Git,
  dir: string,
  ref: string,
  parent: string,
  edits: Edit[],
  message: string,
): Promise<void> {
  const config = await fallbackIdentity(git, dir);
  const committer = (await git.read(dir, ["var", "GIT_COMMITTER_IDENT"], { config })).stdout.trim();
  const data = (bytes: Uint8Array) => [`data ${bytes.length}\n`, bytes, "\n"];
  const stream = [
    `commit ${ref}\ncommitter ${committer}\n`,
    ...data(Buffer.from(message)),
    `from ${parent}\n`,
    ...edits.flatMap(({ path, after }) =>
      after
        ? [`M ${after.mode} inline ${JSON.stringify(path)}\n`, ...data(after.bytes)]
        : [`D ${JSON.stringify(path)}\n`]
    ),
  ];
  await git.change(dir, ["fast-import", "--quiet", "--force"], {
    input: Buffer.concat(stream.map((part) => Buffer.from(part as string))),
  });
}
