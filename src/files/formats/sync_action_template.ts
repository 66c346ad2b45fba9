// How repo-file-sync-action calls Nunjucks. Its values are the same for every repo, so a file is rendered once.
import { dirname, relative, resolve, sep } from "node:path";
import { entryAt } from "../../config/files.ts";
import type { Part } from "../../config/part.ts";
import { confined, isInside } from "../../config/repo_path.ts";
import { exactUtf8, readBounded, readContent } from "../../config/text_file.ts";
import { JSON_FILE } from "../../config/yaml_file.ts";
import { parseAllDocuments, type ScalarTag } from "../../config/yaml_library.ts";
import { decodeExactly } from "../../merge/encoding.ts";
import { ConfigError, UserError } from "../../ui/errors.ts";
import type { SourceFile } from "../model.ts";
import { fillNunjucks, type Loader } from "../templates/nunjucks.ts";

export type Values = Record<string, unknown>;

interface Rendering {
  root: string;
  /** The entry's `file:line`. */
  where: string;
  vars: Values;
  warn(message: string): void;
}

/** `path` is the file's place on disk. The result has no mode, since the action writes it over what the repo has. */
export function rendered(file: SourceFile, path: string, { root, where, vars, warn }: Rendering): SourceFile {
  const located = (message: string): string => `${where}: ${relative(root, path).replaceAll(sep, "/")}: ${message}`;
  const texts = new Map<string, string>();
  const loaderAt = (from: string): Loader => (name) => {
    const next = resolve(/^\.\.?\//.test(name) ? dirname(from) : root, name);
    if (isInside(root, next) && !entryAt(next)) return undefined;
    confined(root, next, name);
    return { text: texts.getOrInsertComputed(next, () => includedText(root, next)), load: loaderAt(next) };
  };
  const fill = (text: string): string => fillNunjucks(text, vars, loaderAt(path), (message) => warn(located(message)));
  try {
    // Nunjucks keeps a byte-order mark as a character of the template.
    const text = exactUtf8(file.bytes);
    if (text !== undefined) return { path: file.path, diskPath: path, bytes: new TextEncoder().encode(fill(text)) };
    // The action would garble it. Here a binary file passes, and text keeps its encoding.
    const decoded = decodeExactly(file.bytes);
    return { path: file.path, diskPath: path, bytes: decoded ? decoded.encode(fill(decoded.text)) : file.bytes };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new ConfigError(located(error.message), error.hint);
  }
}

function includedText(root: string, path: string): string {
  const text = exactUtf8(readBounded(root, path));
  return text !== undefined && !text.includes("\0") ? text : readContent(root, path);
}

const scalar = (name: string, test: RegExp, resolve: (text: string) => unknown): ScalarTag => (
  { tag: `tag:yaml.org,2002:${name}`, default: true, test, resolve }
);

/** Where js-yaml, with which the action reads its file, types a plain scalar in another way than YAML 1.2 does. */
const JS_YAML_SCALARS = [
  scalar(
    "int",
    /^[-+]?(?:0b[01_]+|0o[0-7_]+|0x[\da-fA-F_]+|\d[\d_]*)(?<!_)$/,
    (text) => Number(text.replace(/[-+_]/g, "")) * (text.startsWith("-") ? -1 : 1),
  ),
  scalar(
    "float",
    /^(?:[-+]?\d[\d_]*(?:\.[\d_]*)?|\.[\d_]+)(?:[eE][-+]?\d+)?(?<!_)$/,
    (text) => parseFloat(text.replaceAll("_", "")),
  ),
  scalar("str", /^(?:[-+]\.\d+(?:[eE][-+]?\d+)?|\d{4}-(?:\d-\d\d?|\d\d-\d))$/, (text) => text),
  "timestamp" as const,
];

/** Gives the value at a place in the file, typed as the action types it. */
export function actionValues({ file }: Part): (part: Part) => unknown {
  const documents = JSON_FILE.test(file.name) ? [] : parseAllDocuments(file.source.text, {
    ...{ merge: true, uniqueKeys: false, logLevel: "silent" },
    customTags: (tags) => [...JS_YAML_SCALARS, ...tags],
  });
  // The action takes one YAML document only. The limits on aliases have been checked by now.
  const whole = documents.length === 1 ? documents[0]!.toJS({ maxAliasCount: -1 }) : file.typed();
  return ({ path }) => path.reduce((value, step) => value?.[step], whole);
}
