import type { PullRequestSpec } from "../publish/pull_spec.ts";
import type { Edit } from "../publish/snapshot.ts";
import { codeSpan } from "../ui/text.ts";
import type { Delivery } from "./model.ts";

const MAX_NAMED = 3;
const MAX_LISTED = 100;

function headline(edits: Array<{ path: string }>): string {
  return `chore: sync ${
    edits.length <= MAX_NAMED ? edits.map(({ path }) => path).join(", ") : `${edits.length} config files`
  }`;
}

export function messageFor({ message }: Delivery, edits: Array<{ path: string }>): string {
  return message ?? headline(edits);
}

export function pullFor(delivery: Delivery, edits: Edit[]): PullRequestSpec {
  const title = delivery.title ?? messageFor(delivery, edits).split("\n")[0]!;
  const lines = edits.slice(0, MAX_LISTED).map(({ path, before, after }) =>
    `- ${!after ? "Deleted" : before ? "Updated" : "Created"} ${codeSpan(path)}`
  );
  const fileChanges = [...lines, ...edits.length > MAX_LISTED ? [`- and ${edits.length - MAX_LISTED} more`] : []]
    .join("\n");
  const facts: Record<string, unknown> = { fileChanges, fileCount: edits.length, title };
  const body = delivery.body?.replace(/\$\{xfg:pr\.(fileChanges|fileCount|title)\}/g, (_, name) => String(facts[name]));
  return {
    ...delivery,
    title,
    body: body ??
      `These files are shared between repos. Commits that you add to this branch are kept.\n\n${fileChanges}`,
  };
}
