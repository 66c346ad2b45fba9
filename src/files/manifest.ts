// xfg's list of what each config has put into a repo, and may therefore take out again.
import * as z from "zod";
import { repoPath } from "../config/repo_path.ts";
import { UserError } from "../ui/errors.ts";
import type { Tracked } from "./model.ts";

export const MANIFEST = ".xfg.json";

const names = z.array(z.string());
const entry = z.union([
  names.transform((files) => ({ files })),
  z.object({ files: names.optional(), rulesets: names.optional(), labels: names.optional() }),
]);
const manifest = z.object({
  version: z.int().min(1).max(4).default(1),
  configs: z.record(z.string(), entry).default({}),
});

export interface ManifestChange {
  orphans: string[];
  /** Absent when it stays as it is. */
  text?: string;
}

export function trackedIn(text: string | undefined): { version: number; configs: Map<string, Tracked> } {
  try {
    const { version, configs } = manifest.parse(JSON.parse(text?.replace(/^\ufeff/, "") ?? "{}"));
    return { version, configs: new Map(Object.entries(configs)) };
  } catch {
    throw new UserError(`${MANIFEST} is not a manifest that can be read`, "Fix it, or remove it.");
  }
}

/** `declared` is every path that the config has for the repo. With `keepsOrphans`, they stay listed. */
export function nextManifest(
  text: string | undefined,
  id: string,
  tracked: Tracked,
  declared: string[],
  keepsOrphans: boolean,
): ManifestChange {
  const { version, configs } = trackedIn(text);
  const before = configs.get(id) ?? {};
  const claimed = new Set([
    ...declared,
    MANIFEST,
    ...[...configs].flatMap(([other, { files = [] }]) => other === id ? [] : files),
  ]);
  const orphans = (tracked.files && before.files || []).map((path) => {
    try {
      return repoPath(path);
    } catch {
      throw new UserError(`${MANIFEST} lists "${path}", which is not a path within the repo`, "Fix it.");
    }
  }).filter((path) => !claimed.has(path) && path !== "");

  // Each version is in the order that xfg writes it in, or xfg would write it again.
  const order = version < 4 ? undefined : new Intl.Collator("en").compare;
  const tidy = (lists: Tracked): Tracked =>
    Object.fromEntries(
      (["files", "rulesets", "labels"] as const).flatMap((kind) =>
        lists[kind]?.length ? [[kind, [...new Set(lists[kind])].sort(order)]] : []
      ),
    );
  const still = (
    kind: keyof Tracked,
    dropped = before[kind] ?? [],
  ): string[] => [...tracked[kind] ?? before[kind] ?? [], ...keepsOrphans ? dropped : []];
  // Version 4 has given up tracking settings.
  const after = tidy({
    files: still("files", orphans),
    ...version < 4 && { rulesets: still("rulesets"), labels: still("labels") },
  });
  if (JSON.stringify(after) === JSON.stringify(tidy(before))) return { orphans: keepsOrphans ? [] : orphans };

  if (Object.keys(after).length > 0) configs.set(id, after);
  else configs.delete(id);
  const next = Math.max(version, after.rulesets || after.labels ? 3 : 2);
  const listed = Object.fromEntries([...configs].map(([name, lists]) => [name, next === 2 ? lists.files : lists]));
  return {
    orphans: keepsOrphans ? [] : orphans,
    text: `${JSON.stringify({ version: next, configs: listed }, null, 2)}\n`,
  };
}
