// Changes to a config that leave the rest of it as it was.
import { stringify } from "../../config/yaml_library.ts";
import { editText } from "../../merge/encoding.ts";
import { mergeText } from "../../merge/merge.ts";
import { insertion, MergeError, spliced } from "../../merge/tree.ts";
import type { RepoOperation } from "../model.ts";

export interface Update {
  repo: RepoOperation;
  name: string;
  to: string;
}

export function withRefs(config: Uint8Array, updates: Update[]): Uint8Array {
  return editText(config, (start) => updates.reduce(withRef, start));
}

function withRef(text: string, { repo: { part }, to }: Update): string {
  try {
    return mergeText("yaml", text, JSON.stringify(to), { path: [...part.path, "ref"] });
  } catch (error) {
    throw error instanceof MergeError ? part.error(`its ref cannot become ${to}: ${error.message}`, error.hint) : error;
  }
}

/** It goes before the first `include` and the comment above that, or else at the end. */
export function withRepo(config: Uint8Array, repo: { url: string; ref?: string }): Uint8Array {
  const item = stringify([{ repo }], { lineWidth: 0 });
  return editText(config, (text) => {
    const include = /^(?:#.*\r?\n){0,50}- +include:/m.exec(text);
    if (include) return spliced(text, [insertion(include.index, item)]);
    if (/^\s*[^#\s]/m.test(text)) return mergeText("yaml", text, item, { arrays: "append" });
    return spliced(text, [insertion(text.length, /(^|\n)$/.test(text) ? item : `\n${item}`)]);
  });
}
