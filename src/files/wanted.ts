// From the layers of a policy to the very bytes that one repo is to have.
import { applyPatch, parsePatch } from "diff";
import { foldersAbove, joinedPath, repoPath } from "../config/repo_path.ts";
import { decodeText } from "../config/text_file.ts";
import type { RepoAddress } from "../github/repo.ts";
import { decodeExactly, editText } from "../merge/encoding.ts";
import { checkFragment, formatOf } from "../merge/merge.ts";
import { ConfigError, explain, UserError } from "../ui/errors.ts";
import { patchAsGhInfra } from "./formats/gh_infra_patch.ts";
import {
  DEFAULT_DELIVERY,
  type FileLayer,
  type FileRule,
  type Fragment,
  type RemoteSource,
  type SourceFile,
  type WantedFile,
  type WantedSet,
} from "./model.ts";
import { coveredBy, PathMap } from "./path_map.ts";
import { regionsOf } from "./regions.ts";

/** Undefined for a source that is not to be read, as when a policy is checked offline. */
export type RemoteFiles = (source: RemoteSource) => SourceFile[] | undefined;

/** A rule for a single file. */
type Piece = FileRule & { file: SourceFile };

type Content = Pick<WantedSet, "files" | "folders" | "steps" | "notes">;

export function wantedSets(layers: FileLayer[], repo: RepoAddress, remote: RemoteFiles): WantedSet[] {
  const sets = [...Map.groupBy(layers, ({ id }) => id)].map(([id, same]): WantedSet => {
    const vars = Object.assign({}, ...same.map((layer) => layer.vars));
    const rules = same.flatMap((layer) => layer.rules);
    const layered = (some: FileRule[]): Content => {
      const { pieces, ...rest } = expanded(some, remote);
      const files = [...pieces.values()].map((stack) => wantedFile(stack, repo, vars));
      return { files: [...new Map(files.map((file) => [file.path, file])).values()], ...rest };
    };
    const odd = rules.find(({ step }) => !step !== !rules[0]!.step);
    if (odd) {
      throw new ConfigError(
        `${odd.where}: ${repo.name} would get stepwise entries and others in one set`,
        "Give them the same file_handling, or put some under file_sets.",
      );
    }
    const content = rules[0]?.step ? inSteps(rules, layered) : layered(rules);
    const paths = new Set(content.files.map(({ path }) => path));
    const clash = [...paths].flatMap(foldersAbove).find((folder) => paths.has(folder));
    if (clash !== undefined) {
      throw new ConfigError(`${repo.name}: ${clash} is declared as a file, and as a folder`, "Keep one of the two.");
    }
    const { isWiki, tracked } = same.at(-1)!;
    const delivery = Object.assign({ ...DEFAULT_DELIVERY }, ...same.map((layer) => defined(layer.delivery ?? {})));
    return { id, isWiki, delivery, ...content, tracked };
  });
  const filled = sets.filter(({ files, folders, steps, tracked }) =>
    files.length + folders.length > 0 || steps || tracked
  );
  // Once the last file is gone from the policy, its pull request may still be open.
  const emptied = sets.find(({ isWiki, delivery }) => !isWiki && delivery.via === "pull_request");
  return emptied && filled.every(({ isWiki }) => isWiki) ? [emptied, ...filled] : filled;
}

/** Which step has the last word on a path depends on the repo's files, so every step keeps its own. */
function inSteps(rules: FileRule[], layered: (rules: FileRule[]) => Content): Content {
  return {
    files: rules.flatMap((rule, step) => layered([rule]).files.map((file) => ({ ...file, step }))),
    folders: [],
    steps: rules.map(({ path, step }) => ({ ...step!, path })),
  };
}

function defined<T extends object>(fields: T): Partial<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** Each path gets a stack: a whole file, or fragments, or a whole file and then fragments. */
function expanded(
  rules: FileRule[],
  remote: RemoteFiles,
): { pieces: Map<string, Piece[]> } & Pick<WantedSet, "folders" | "notes"> {
  const pieces = new PathMap<Piece[]>();
  const [folders, kept] = [new PathMap<true>(), new PathMap<true>()];
  const notes: string[] = [];
  const leaveOut = ({ where }: FileRule, path: string) =>
    notes.push(`${where}: the override of ${path} matches no file, and is left out`);
  let isComplete = true;
  for (const rule of rules) {
    const { source, path: root, reconcile } = rule;
    const excluded = rule.exclude?.map((path) => joinedPath(root, path)) ?? [];
    const dropped = rule.omit ? [root] : source ? [] : excluded;
    const [isExcluded, isDropped] = [coveredBy(excluded), coveredBy(dropped)];
    for (const path of [...dropped, ...excluded]) kept.set(path, true);
    for (const folder of rule.omit ? folders.pathsAtOrBelow(root) : reconcile ? [root] : []) folders.delete(folder);
    const files = Array.isArray(source) ? source : source && remote(source);
    if (!files) {
      isComplete &&= !source;
      const below = pieces.pathsAtOrBelow(root);
      if (below.length === 0 && rule.isOverride) leaveOut(rule, root);
      else if (below.length === 0 && !rule.omit && isComplete) {
        throw new ConfigError(
          `${rule.where}: ${root} has no content or source, here or in an earlier layer`,
          "Give it one.",
        );
      }
      for (const path of below) {
        const overridden = (piece: Piece): Piece => ({
          ...piece,
          ...defined(rule),
          path,
          vars: varsAfter(piece, rule),
        });
        if (isDropped(path)) pieces.delete(path);
        else pieces.set(path, pieces.get(path)!.map(overridden));
      }
    }
    for (const file of files ?? []) {
      const path = joinedPath(root, file.path);
      if (isExcluded(path)) continue;
      if (rule.isOverride && !pieces.has(path)) {
        leaveOut(rule, path);
        continue;
      }
      const stack = pieces.get(path) ?? [];
      const merge = rule.merge ?? (stack[0]?.merge || undefined);
      const piece = {
        ...merge ? { arrays: stack.at(-1)?.arrays } : stack[0],
        ...defined(rule),
        path,
        file,
        merge,
        vars: varsAfter(stack[0], rule),
      } as Piece;
      pieces.set(path, merge ? [...stack, piece] : [piece]);
    }
    if (reconcile !== "authoritative") continue;
    if (root === "" || pieces.has(root)) {
      throw new ConfigError(
        `${rule.where}: only a folder below the root can be authoritative`,
        "Name one, or leave out reconcile.",
      );
    }
    folders.set(root, true);
  }
  const keptIn = (path: string) => [...foldersAbove(path).filter((one) => kept.has(one)), ...kept.pathsAtOrBelow(path)];
  return { pieces, notes, folders: [...folders.keys()].map((path) => ({ path, kept: keptIn(path) })) };
}

/** gh-infra's are replaced whole; ours add up. */
function varsAfter(earlier: FileRule | undefined, { vars, isLenient }: FileRule): FileRule["vars"] {
  return isLenient && vars ? vars : { ...earlier?.vars, ...vars };
}

function wantedFile(stack: Piece[], repo: RepoAddress, layerVars: object): WantedFile {
  const wanted: WantedFile = { path: "", fragments: [] };
  for (const piece of stack) {
    const { template, file, reconcile, isLenient } = piece;
    try {
      const fill = (text: string): string =>
        template ? template(text, { repo, vars: { ...layerVars, ...piece.vars } }) : text;
      wanted.path = repoPath(fill(piece.path));
      if (wanted.path === "") throw new ConfigError("a file needs a name", "Give its whole path in the repo.");
      if (file.isLink && /(^|\/)\.gitmodules$/i.test(wanted.path)) {
        throw new ConfigError("it is a link, and git checks out no repo with a link of that name", "Name a file.");
      }
      const content = (): Uint8Array =>
        patched(template ? file.filledWith?.(fill) ?? filled(file.bytes, fill) : file.bytes, piece);
      if (file.isLink) Object.assign(wanted, { bytes: file.bytes, fragments: [], isLink: true });
      else if (wanted.isLink) throw new ConfigError("it is a link, so nothing can be merged into it", "Name a file.");
      else if (piece.merge) wanted.fragments.push(fragmentOf(piece, content()));
      else {
        const isExecutable = isLenient ? file.isExecutable || undefined : file.isExecutable;
        Object.assign(wanted, { bytes: checked(content()), isLenient, isExecutable });
      }
      wanted.isExecutable = piece.executable ?? wanted.isExecutable;
      // A fragment on top of a file that is only a start goes into the repo's own, where there is one.
      wanted.isSeed ||= !!piece.merge && !!wanted.bytes && wanted.unless !== undefined;
      wanted.unless = reconcile === "create_only" ? wanted.path : undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      throw new ConfigError(`${piece.where}: ${piece.path}, for ${repo.name}: ${error.message}`, error.hint);
    }
  }
  return wanted;
}

const checkedBytes = new WeakSet<Uint8Array>();

function checked(bytes: Uint8Array): Uint8Array {
  if (!checkedBytes.has(bytes)) regionsOf(decodeExactly(bytes)?.text ?? "");
  checkedBytes.add(bytes);
  return bytes;
}

/** A binary file is no template. Bytes that do not change stay the same object, which all repos share. */
function filled(bytes: Uint8Array, fill: (text: string) => string): Uint8Array {
  const decoded = decodeExactly(bytes);
  const text = decoded && fill(decoded.text);
  return decoded && text !== decoded.text ? decoded.encode(text!) : bytes;
}

function patched(bytes: Uint8Array, { patches = [], isLenient }: Piece): Uint8Array {
  return patches.reduce((sofar, patch, index) =>
    editText(sofar, (text) => {
      const start = isLenient && index === 0 && !text.endsWith("\n") ? `${text}\n` : text;
      let result: string | false;
      try {
        const [only, ...more] = parsePatch(patch);
        const exact = isLenient && only ? patchAsGhInfra(start, only.hunks, patch.endsWith("\n")) : undefined;
        result = !!only?.hunks.length && more.length === 0 && (exact ?? applyPatch(start, only));
      } catch (error) {
        throw new ConfigError(
          `patch ${index + 1} is not a unified diff: ${explain(error).message}`,
          "Check the counts in its @@ lines.",
        );
      }
      if (result === false) {
        throw new ConfigError(
          `patch ${index + 1} does not fit the shared file`,
          "Make it again, as a unified diff of that one file.",
        );
      }
      return result;
    }), bytes);
}

const checkedFragments = new Set<string>();

function fragmentOf({ merge, path, arrays }: Piece, bytes: Uint8Array): Fragment {
  const format = merge === true ? formatOf(path) : merge || undefined;
  const text = decodeText(bytes);
  if (!format || text === undefined) {
    throw new ConfigError(
      "its name does not tell its format, or it is not text",
      "Write merge: json, yaml, toml or ini.",
    );
  }
  if (!checkedFragments.has(format + text)) checkFragment(format, text);
  checkedFragments.add(format + text);
  return { format, text, arrays };
}
