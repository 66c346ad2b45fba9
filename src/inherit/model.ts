import type { Part } from "../config/part.ts";
import type { Matcher } from "../config/pattern.ts";

export const CONFIG_NAMES = [".common-repo.yaml", ".commonrepo.yaml", ".commonrepo.yml", ".common-repo.yml"] as const;

export function isConfigName(path: string): boolean {
  return CONFIG_NAMES.some((name) => path === name || path.endsWith(`/${name}`));
}

export type IfExists = "overwrite" | "preserve" | "error";

/** A warning that many paths may share. */
export interface Note {
  /** Its key in the table of wordings, if it has one. */
  kind?: string;
  where: string;
  /** It reads on with a colon and the paths. */
  cause: string;
  remedy: string;
}

export interface Glob {
  written: string;
  matches: Matcher;
  /** As in common-repo, where `*` and `?` cross a slash. Absent where that changes nothing. */
  matchesAtAnyDepth?: Matcher;
}

export interface GlobOperation {
  kind: "include" | "exclude" | "template";
  part: Part;
  globs: Glob[];
  matches: Matcher;
  ifExists?: IfExists;
}

export interface RenameRule {
  part: Part;
  from: string;
  /** Undefined for a path that does not match. */
  rename(path: string): string | undefined;
}

/** The texts around one merge. */
export interface MergeStep extends Record<"before" | "fragment" | "after", string> {
  /** The file after its last merge. */
  final: string;
  /** The consumer's file, if an auto-merge came before. common-repo makes that last, and so keeps this file's items. */
  autoMerged?: string;
}

export interface RepoOperation {
  kind: "repo";
  part: Part;
  url: string;
  ref?: string;
  path: string;
  with: Operation[];
}

export interface MergeOperation {
  kind: "yaml" | "json" | "toml" | "ini" | "markdown" | "xml";
  part: Part;
  source: string;
  dest: string;
  /** It is for the repos that inherit from this one. */
  isDeferred: boolean;
  /** It has no `path` or `section`, so any copy of the file will do as its fragment. */
  isWholeFile: boolean;
  merge(text: string, fragment: string): string;
  /** What the user should know of a merge that was made. */
  review(step: MergeStep): Note[];
}

export type Operation =
  | RepoOperation
  | MergeOperation
  | GlobOperation
  | { kind: "rename"; rules: RenameRule[] }
  | { kind: "template-vars"; vars: Record<string, string> }
  | { kind: "tools"; tools: Array<[name: string, range: string]> }
  | { kind: "self"; part: Part; operations: Operation[] };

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

/** It merges an upstream's file into the consumer's file of the same name. */
export function isAutoMerge(operation: MergeOperation | undefined): boolean {
  return !!operation?.isDeferred && operation.source === operation.dest;
}

/** Only common-repo's globs match it. */
export function isDeeper({ matches, globs }: GlobOperation, path: string): boolean {
  return globs.some(({ matchesAtAnyDepth }) => matchesAtAnyDepth?.(path)) && !matches(path);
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
