import type { Part } from "../config/part.ts";
import type { Matcher } from "../config/pattern.ts";

export const CONFIG_NAMES = [".common-repo.yaml", ".commonrepo.yaml", ".commonrepo.yml", ".common-repo.yml"] as const;

export function isConfigName(path: string): boolean {
  return CONFIG_NAMES.some((name) => path === name || path.endsWith(`/${name}`));
}

export type IfExists = "overwrite" | "preserve" | "error";

export interface RepoOperation {
  kind: "repo";
  part: Part;
  url: string;
  ref?: string;
  path: string;
  with: Operation[];
}

export interface MergeOperation {
  kind: "yaml" | "json" | "toml" | "ini" | "markdown";
  part: Part;
  source: string;
  dest: string;
  /** It is for the repos that inherit from this one. */
  isDeferred: boolean;
  merge(text: string, fragment: string): string;
}

export type Operation =
  | RepoOperation
  | MergeOperation
  | { kind: "include"; matches: Matcher; patterns: string[]; ifExists?: IfExists }
  | { kind: "exclude" | "template"; matches: Matcher }
  | { kind: "rename"; part: Part; rename(path: string): string }
  | { kind: "template-vars"; vars: Record<string, string> }
  | { kind: "tools"; tools: Array<[name: string, range: string]> }
  | { kind: "self"; operations: Operation[] };

export interface SourceFile {
  read(): Promise<Uint8Array>;
  size: number;
  isExecutable?: boolean;
  isLink?: boolean;
}

/** A repo's own files, by path. */
export interface Tree {
  paths(): string[];
  get(path: string): SourceFile | undefined;
}

export interface Upstream {
  /** With its ref. */
  name: string;
  tree: Tree;
  operations: Operation[];
}

export type Upstreams = Map<RepoOperation, Upstream>;

/** With those under `with` and `self`, but not an upstream's own. */
export function flattened(operations: Operation[]): Operation[] {
  return operations.flatMap((
    one,
  ) => [one, ...flattened(one.kind === "repo" ? one.with : one.kind === "self" ? one.operations : [])]);
}

export function reposIn(operations: Operation[]): RepoOperation[] {
  return flattened(operations).filter((one) => one.kind === "repo");
}

export interface Content {
  bytes: Uint8Array;
  /** Absent where the system has no such bit. */
  isExecutable?: boolean;
}

export interface Output {
  path: string;
  /** On disk, past any link. */
  place: string;
  before?: Content;
  after: Content;
  isChanged: boolean;
}
