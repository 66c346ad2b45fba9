// Merges a fragment into a file, and leaves every other byte as it was.
import { MAX_DEPTH } from "../config/limits.ts";
import { mergeIni } from "./ini.ts";
import { parseJson } from "./json.ts";
import { listChanges, type ListOptions } from "./lists.ts";
import { parseToml } from "./toml.ts";
import { insertion, MergeError, type Splice, spliced, tooDeep, type Tree } from "./tree.ts";
import {
  identity,
  isDeeperThan,
  isNull,
  isScalar,
  notations,
  type Table,
  tagOf,
  type Value,
  valueAt,
} from "./value.ts";
import { parseYamlTree } from "./yaml/editor.ts";

const PARSERS = { json: parseJson, yaml: parseYamlTree, toml: parseToml };
export type TreeFormat = keyof typeof PARSERS;
export type Format = TreeFormat | "ini";

export const FORMATS: Format[] = ["json", "yaml", "toml", "ini"];
export const ARRAY_MODES = ["replace", "append", "append_unique"] as const;

export interface MergeOptions extends ListOptions {
  /** Where in the file the fragment belongs. */
  path?: Array<string | number>;
  atStart?: boolean;
  /** The fragment may be a whole file of the same shape. If it has the path too, only that part is merged. */
  isSameShape?: boolean;
}

const BY_NAME: Array<[RegExp, Format]> = [
  [/\.(jsonc?|code-workspace)$|^\.(eslintrc|babelrc|prettierrc|swcrc)$/i, "json"],
  [/\.(ya?ml|cff)$|^\.(clang-format|yamllint)$/i, "yaml"],
  [/\.toml$|^Pipfile$/i, "toml"],
  [/\.(ini|cfg)$|^\.(editorconfig|gitconfig|gitmodules|npmrc|flake8|pylintrc|coveragerc)$/i, "ini"],
];

export function formatOf(path: string): Format | undefined {
  return BY_NAME.find(([pattern]) => pattern.test(path.replace(/^.*\//, "")))?.[1];
}

export function mergeText(format: Format, text: string, fragment: string, options: MergeOptions = {}): string {
  if (format === "ini") return mergeIni(text, fragment);
  const root = parse(format, text);
  const offered = parse(format, fragment).value;
  const value = (options.isSameShape ? valueAt(offered, options.path ?? []) : undefined) ?? offered;
  if (isNull(value)) return text;
  if (!options.path?.length && !isNull(root.value) && isScalar(root.value) !== isScalar(value)) {
    throw new MergeError("of it and the fragment, one is a single value", "Check both.");
  }
  const splices: Splice[] = [];
  const expected = merged(root.value, root, options.path ?? [], value, options, splices);
  if (splices.length === 0) return text;
  // A whole new file keeps the fragment's comments.
  if (text.trim() === "" && !options.path?.length) return fragment;

  const result = spliced(text, splices);
  if (readsAs(format, result, expected)) return result;
  // A block scalar at the very end of a file needs its line ending.
  const ended = spliced(text, [...splices, insertion(text.length, "\n")]);
  if (!result.endsWith("\n") && readsAs(format, ended, expected)) return ended;
  throw root.sideEffect?.(splices) ??
    new MergeError("the fragment cannot be written into it without changing other values", "Make this change by hand.");
}

/** Throws unless a fragment can be read. */
export function checkFragment(format: Format, fragment: string): void {
  mergeText(format, "", fragment);
}

export function parse(format: TreeFormat, text: string): Tree {
  try {
    const tree = PARSERS[format](text);
    if (isDeeperThan(MAX_DEPTH, tree.value)) throw tooDeep();
    return tree;
  } catch (error) {
    // The parsers recurse.
    throw error instanceof RangeError ? tooDeep() : error;
  }
}

function readsAs(format: TreeFormat, text: string, expected: Value): boolean {
  try {
    return identity(parse(format, text).value) === identity(expected);
  } catch (error) {
    if (error instanceof MergeError) return false;
    throw error;
  }
}

/** Gives the merged value, and adds the splices that make it. Below a part that cannot be edited there is no `tree`. */
function merged(
  old: Value | undefined,
  tree: Tree | undefined,
  path: Array<string | number>,
  fragment: Value,
  options: MergeOptions,
  splices: Splice[],
): Value {
  const [step, ...deeper] = path;
  const whole = (value: Value): Value => {
    if (tree && (old === undefined || identity(old) !== identity(value))) splices.push(...tree.replace(value));
    return value;
  };
  if (
    step !== undefined && old !== undefined && !isNull(old) &&
    (typeof step === "number" ? !Array.isArray(old) : !(old instanceof Map))
  ) {
    throw new MergeError(
      `the path leads to ${JSON.stringify(step)} in something that is no ${
        typeof step === "number" ? "list" : "mapping"
      }`,
      "Check the path.",
    );
  }

  if (typeof step === "number") {
    const items = Array.isArray(old) ? [...old] : [];
    notations.set(items, { tag: tagOf(old) });
    if (step > items.length) {
      throw new MergeError(`the path leads to item ${step} of a list of ${items.length}`, "Check the path.");
    }
    const isNew = step === items.length;
    items[step] = merged(items[step], tree?.list?.items[step], deeper, fragment, options, splices);
    if (!tree?.list) return whole(items);
    if (isNew) splices.push(...tree.list.extend([items[step]!], false));
    return items;
  }

  const wanted = step === undefined ? fragment : new Map([[step, fragment]]);
  const { arrays = "replace" } = options;
  refuseClash(old, wanted, arrays);
  if (wanted instanceof Map && (old instanceof Map || step !== undefined)) {
    const table: Table = new Map(old instanceof Map ? old : []);
    const added: Table = new Map();
    const keys = new Map([wanted, old].flatMap((one) => [...notations.get(one as Table)?.keys ?? []]));
    notations.set(table, { keys, tag: tagOf(old) }).set(added, { keys });
    for (const [key, value] of wanted) {
      const [before, child] = [table.get(key), tree?.table?.children.get(key)];
      const result = merged(before, child, deeper, value, options, splices);
      // A key that comes from `<<` has a value but no place of its own. A new one hides all of that value.
      if (tree?.table && !child && (before === undefined || identity(before) !== identity(result))) {
        added.set(key, result);
      }
      table.set(key, result);
    }
    if (!tree?.table) return whole(table);
    if (added.size > 0) splices.push(...tree.table.add(added));
    return table;
  }
  // In `on: { push: }` the empty value asks for the key, and no more.
  if (old !== undefined && !isScalar(old) && isNull(wanted)) return old;
  // A tagged list, such as `!reference [a, b]`, is one value.
  if (!Array.isArray(old) || !Array.isArray(wanted) || tagOf(old) || tagOf(wanted)) return whole(wanted);

  const { changed, more } = listChanges(old, wanted, options);
  const atStart = arrays !== "replace" && !!options.atStart;
  const kept = old.map((item, index) => changed.has(index) ? changed.get(index)! : item);
  const result = arrays === "replace" ? wanted : atStart ? [...more, ...kept] : [...kept, ...more];
  // Where only scalars change, the comments between them can stay.
  const isInPlace = arrays !== "replace" ||
    (old.length <= wanted.length && [...changed].every(([index, item]) => isScalar(old[index]!) && isScalar(item)));
  if (!tree?.list || !isInPlace) return whole(result);
  for (const [index, item] of changed) splices.push(...tree.list.items[index]!.replace(item));
  if (more.length > 0) splices.push(...tree.list.extend(more, atStart));
  return result;
}

/** Throws for two collections that cannot become one without a loss. */
function refuseClash(old: Value | undefined, wanted: Value, arrays: MergeOptions["arrays"]): void {
  if (old === undefined || isScalar(old) || isScalar(wanted)) return;
  const [own, other] = [tagOf(old), tagOf(wanted)];
  const [has, brings] = [old, wanted].map((one) =>
    `a ${Array.isArray(one) ? "list" : "mapping"}${tagOf(one) ? ` tagged ${tagOf(one)}` : ""}`
  );
  const isClash = old instanceof Map
    ? !(wanted instanceof Map) || (other && other !== own) || (own === "!!set" && !wanted.values().every(isNull))
    : !Array.isArray(wanted);
  if (isClash) throw new MergeError(`it has ${has} where the fragment has ${brings}`, "Write both in one form.");
  if (Array.isArray(old) && (own || other) && arrays !== "replace" && identity(old) !== identity(wanted)) {
    throw new MergeError(
      `it has ${has} where the fragment has ${brings}, and a tagged list cannot be added to`,
      "Replace lists instead, or make this change by hand.",
    );
  }
}
