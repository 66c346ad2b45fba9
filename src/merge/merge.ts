// Merges a fragment into a file, and leaves every other byte as it was.
import { MAX_DEPTH } from "../config/limits.ts";
import { mergeIni } from "./ini.ts";
import { parseJson } from "./json.ts";
import { parseToml } from "./toml.ts";
import { MergeError, type Splice, spliced, tooDeep, type Tree } from "./tree.ts";
import { identity, isDeeperThan, isScalar, type Value } from "./value.ts";
import { parseYamlTree } from "./yaml.ts";

const PARSERS = { json: parseJson, yaml: parseYamlTree, toml: parseToml };
export type TreeFormat = keyof typeof PARSERS;
export type Format = TreeFormat | "ini";

export const FORMATS: Format[] = ["json", "yaml", "toml", "ini"];
export const ARRAY_MODES = ["replace", "append", "append_unique"] as const;

export interface MergeOptions {
  /** Where in the file the fragment belongs. */
  path?: Array<string | number>;
  /** Neither way of appending adds what a list has already, so a second merge changes nothing. */
  arrays?: typeof ARRAY_MODES[number];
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
  if (value === null) return text;
  if (!options.path?.length && root.value !== null && isScalar(root.value) !== isScalar(value)) {
    throw new MergeError("of it and the fragment, one is a single value", "Check both.");
  }
  const splices: Splice[] = [];
  const expected = merged(root.value, root, options.path ?? [], value, options, splices);
  if (splices.length === 0) return text;
  // A whole new file keeps the fragment's comments.
  if (text.trim() === "" && !options.path?.length) return fragment;

  const result = spliced(text, splices);
  if (readsAs(format, result, expected)) return result;
  throw new MergeError(
    "the merge would change other values too, such as those that an alias shares",
    "Make this change by hand.",
  );
}

function valueAt(value: Value | undefined, [step, ...deeper]: Array<string | number>): Value | undefined {
  if (step === undefined) return value;
  if (typeof step === "number") return Array.isArray(value) ? valueAt(value[step], deeper) : undefined;
  return value instanceof Map ? valueAt(value.get(step), deeper) : undefined;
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
    step !== undefined && old !== undefined && old !== null &&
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
    const items = [...old as Value[] | undefined ?? []];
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
  if (wanted instanceof Map && (old instanceof Map || step !== undefined)) {
    const table = new Map(old as Map<string, Value> | undefined ?? []);
    const added = new Map<string, Value>();
    for (const [key, value] of wanted) {
      const result = merged(table.get(key), tree?.table?.children.get(key), deeper, value, options, splices);
      if (!table.has(key)) added.set(key, result);
      table.set(key, result);
    }
    if (!tree?.table) return whole(table);
    if (added.size > 0) splices.push(...tree.table.add(added));
    return table;
  }
  const isCollection = old instanceof Map || Array.isArray(old);
  // In `on: { push: }` the empty value asks for the key, and no more.
  if (isCollection && wanted === null) return old;
  if (isCollection && !isScalar(wanted) && Array.isArray(old) !== Array.isArray(wanted)) {
    throw new MergeError(
      `it has a ${
        Array.isArray(old) ? "list where the fragment has a mapping" : "mapping where the fragment has a list"
      }`,
      "Write both in one form.",
    );
  }
  if (!Array.isArray(old) || !Array.isArray(wanted)) return whole(wanted);

  const { arrays = "replace" } = options;
  const atStart = arrays !== "replace" && !!options.atStart;
  const more = arrays === "replace" ? wanted.slice(old.length) : lacking(old, wanted, arrays === "append_unique");
  const result = arrays === "replace" ? wanted : atStart ? [...more, ...old] : [...old, ...more];
  // Where only scalars change, the comments between them can stay.
  const changed = arrays === "replace"
    ? old.flatMap((item, index) => index < wanted.length && identity(item) === identity(wanted[index]!) ? [] : [index])
    : [];
  if (
    !tree?.list || !changed.every((index) => index < wanted.length && isScalar(old[index]!) && isScalar(wanted[index]!))
  ) return whole(result);
  for (const index of changed) splices.push(...tree.list.items[index]!.replace(wanted[index]!));
  if (more.length > 0) splices.push(...tree.list.extend(more, atStart));
  return result;
}

function lacking(present: Value[], wanted: Value[], isUnique: boolean): Value[] {
  const counts = new Map([...Map.groupBy(present, identity)].map(([key, all]) => [key, all.length]));
  return wanted.filter((item) => {
    const count = counts.get(identity(item)) ?? 0;
    counts.set(identity(item), isUnique ? 1 : Math.max(0, count - 1));
    return count === 0;
  });
}
