// A set of files within a saved plan. Each distinct content is stored once, by its id.
import { Buffer } from "node:buffer";
import * as z from "zod";
import { branchName } from "../config/schema.ts";
import { ARRAY_MODES, FORMATS } from "../merge/merge.ts";
import { blobId } from "../publish/snapshot.ts";
import { ConfigError } from "../ui/errors.ts";
import { targetPath } from "./formats/native.ts";
import type { WantedSet } from "./model.ts";

const [text, texts, flag] = [z.string().optional(), z.array(z.string()).optional(), z.boolean().optional()];

export const savedDelivery = z.object({
  ...{
    via: z.enum(["pull_request", "push"]),
    branch: branchName,
    formerBranch: text,
    base: branchName.optional(),
    message: text,
    title: text,
    body: text,
  },
  ...{ draft: flag, labels: texts, reviewers: texts, assignees: texts, deleteBranch: flag },
  merge: z.literal(["auto", "now", false]).optional(),
  mergeMethod: z.enum(["merge", "squash", "rebase"]).optional(),
});

export const savedSet = z.object({
  id: z.string(),
  isWiki: flag,
  delivery: savedDelivery,
  files: z.array(z.object({
    ...{ path: targetPath, bytes: text, isExecutable: flag, isSeed: flag, unless: text, isLenient: flag },
    ...{ isLink: flag, step: z.int().optional() },
    fragments: z.array(z.object({ format: z.enum(FORMATS), text: z.string(), arrays: z.enum(ARRAY_MODES).optional() })),
  })),
  folders: z.array(z.object({ path: targetPath.refine(Boolean), kept: z.array(z.string()) })),
  steps: z.array(z.object({
    ...{ path: targetPath, isOnlyIfAbsent: z.boolean(), replacesLinks: z.boolean() },
    ...{ deletesOrphans: z.boolean(), kept: z.array(z.string()) },
  })).optional(),
  tracked: z.object({ files: texts, rulesets: texts, labels: texts }).optional(),
});

export function storeBlob(bytes: Uint8Array, blobs: Record<string, string>): string {
  blobs[blobId(bytes)] ??= Buffer.from(bytes).toString("base64");
  return blobId(bytes);
}

export function setRestorer(
  blobs: Record<string, string>,
  file: string,
): (set: z.output<typeof savedSet>) => WantedSet {
  const byId = new Map(
    Object.values(blobs).map((encoded) => new Uint8Array(Buffer.from(encoded, "base64"))).map((
      bytes,
    ) => [blobId(bytes), bytes]),
  );
  return (set) => ({
    ...set,
    files: set.files.map(({ bytes: id, ...rest }) => {
      if (id === undefined ? rest.isLink : !byId.has(id)) {
        throw new ConfigError(`${file} is a damaged plan`, "Plan again.");
      }
      return { ...rest, bytes: byId.get(id ?? "") };
    }),
  });
}
