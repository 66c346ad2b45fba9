// Reads `.common-repo.yaml`.
import validRange from "semver/ranges/valid.js";
import { formatProblem } from "../../config/branch_name.ts";
import { growthMeter } from "../../config/limits.ts";
import type { Part } from "../../config/part.ts";
import { compilePattern } from "../../config/pattern.ts";
import { repoPath } from "../../config/repo_path.ts";
import { anyValue, fields, listOf, mapOf, oneOf, scalar, text, verbatim } from "../../config/schema.ts";
import { ConfigError, type Warn } from "../../ui/errors.ts";
import { checkedUrl, isLocal } from "../address.ts";
import { glob } from "./glob.ts";
import { GUARDS, withKnownKeys } from "./known_keys.ts";
import { MERGE_KINDS, readMerge } from "./merges.ts";
import { flattened, type MergeOperation, type Operation, type RenameRule, type RepoOperation } from "../model.ts";

const KINDS = ["repo", "include", "exclude", "rename", "template", "template-vars", "template_vars", "tools", "self"]
  .concat(MERGE_KINDS);
/** The first format was one mapping, carried out in this order. */
const FIRST_FORMAT = ["include", "exclude", "template", "rename", "template-vars"];
const GROUP = /\$(\d)|\$\{(\d+)\}|%\[(\d+)\]s/g;

const repo = fields({
  url: text,
  ref: scalar(checkedRef).nullish(),
  path: scalar((written) => repoPath(written.replace(/^\//, ""))).nullish(),
  with: anyValue.optional(),
});

/** A repo's own config. An XML merge is refused at once, where an upstream's is refused only if it is to be made. */
export function readConfig(document: Part, warn: Warn): Operation[] {
  const operations = readDocument(document, warn, () => true);
  const xml = flattened(operations).find((one): one is MergeOperation => one.kind === "xml" && !one.isDeferred);
  if (xml) throw xml.part.error("XML is not supported", "Merge that file by hand.");
  return operations;
}

/** Its `self` is no concern of a consumer's, whatever it holds. */
export function readUpstreamConfig(document: Part, warn: Warn): Operation[] {
  return readDocument(document, warn, (item) => !item.at("self").exists);
}

function readDocument(document: Part, warn: Warn, isWanted: (item: Part) => boolean): Operation[] {
  if (document.value === null) return [];
  if (Array.isArray(document.value)) {
    return document.listed().filter(isWanted).map((item) => readItem(item, warn, true));
  }
  const unsupported = ["install", "install-from", "install-with"];
  if (!document.entries().every(({ key }) => [...FIRST_FORMAT, "upstream", ...unsupported].includes(key))) {
    throw document.error("expected a list of operations", 'Start each with "- ", as in "- repo:".');
  }
  for (const key of unsupported) {
    if (document.at(key).exists) warn(`${document.at(key).where}: ${key} is not supported, and is ignored`);
  }
  const inline = (part: Part) =>
    FIRST_FORMAT.filter((key) => part.at(key).exists).map((key) => readOperation(part.at(key), warn));
  const upstreams = document.at("upstream").exists ? document.at("upstream").listed() : [];
  return [
    ...upstreams.map((part) => {
      const { url, ref } = part.allowOnly("url", "ref", "overwrite", ...FIRST_FORMAT).value as Record<string, unknown>;
      if (part.at("overwrite").exists) {
        warn(`${part.at("overwrite").where}: overwrite is not supported, and is ignored`);
      }
      return readRepo(part, { url, ref }, inline(part));
    }),
    ...inline(document),
  ];
}

function readOperations(list: Part, warn: Warn): Operation[] {
  return list.listed().map((item) => readItem(item, warn, false));
}

function readItem(item: Part, warn: Warn, isTop: boolean): Operation {
  const [part, other] = item.entries().filter(({ key }) => KINDS.includes(key));
  if (!part) item.allowOnly(...KINDS);
  if (!part || other) {
    throw (other ?? item).error(
      "each item is one operation",
      'Start the next with "- ", and indent its options under it.',
    );
  }
  if (part.key === "self" && !isTop) throw part.error("it cannot be nested", "Move it to the top level.");
  const operation = readOperation(part, warn);
  withKnownKeys(item, part.key === "include" ? [part.key, "if-exists"] : [part.key], warn, GUARDS);
  return operation.kind === "include"
    ? { ...operation, ifExists: item.at("if-exists").parse(oneOf("overwrite", "preserve", "error").optional()) }
    : operation;
}

function readOperation(part: Part, warn: Warn): Operation {
  const kind = part.key;
  if (part.value === null) throw part.error("has no value", "Indent its options under it.");
  switch (kind) {
    case "repo":
      return readRepo(
        part,
        withKnownKeys(part, Object.keys(repo.shape), warn),
        part.at("with").value ? readOperations(part.at("with"), warn) : [],
      );
    case "include":
    case "exclude":
    case "template": {
      const globs = unwrapped(part, "patterns").parse(listOf(glob));
      return { kind, part, globs, matches: (path) => globs.some(({ matches }) => matches(path)) };
    }
    case "rename":
      return { kind, rules: unwrapped(part, "mappings").listed().flatMap((item) => readRenames(item, warn)) };
    case "template_vars":
    case "template-vars": {
      const block = typeof part.at("vars").value === "object" ? unwrapped(part, "vars") : part;
      const odd = block.entries().find(({ key }) => !/^[A-Za-z_]\w*$/.test(key) || key.includes("__"));
      if (odd) throw odd.error("no template can name this variable", "Use letters, digits and single underscores.");
      return { kind: "template-vars", vars: block.parse(mapOf(verbatim)) };
    }
    case "tools":
      return { kind, tools: unwrapped(part, "tools").listed().flatMap(readTools) };
    case "self": {
      const operations = readOperations(part, warn);
      if (operations.length === 0) throw part.error("it has no operation", "Add one, or remove it.");
      if (!operations.some((one) => one.kind === "repo" || one.kind === "include" || "merge" in one)) {
        warn(`${part.where}: self has no repo or include, so it has no files to work on`);
      }
      return { kind, part, operations };
    }
    default:
      return readMerge(kind as MergeOperation["kind"], part, warn);
  }
}

/** A list may also stand under a key of its own. */
function unwrapped(part: Part, key: string): Part {
  return part.at(key).exists ? part.allowOnly(key).at(key) : part;
}

function checkedRef(written: string): string {
  // An upstream may be on any host, so GitHub's own rules do not apply.
  const problem = written.startsWith("+") ? 'it starts with "+"' : formatProblem(written.replace(/^refs\//, ""));
  if (written === "HEAD" || !problem) return written;
  throw new ConfigError(`"${written}" is not a tag, a branch or a commit: ${problem}`, "Check its spelling.");
}

function readRepo(part: Part, value: unknown, inline: Operation[]): RepoOperation {
  const { url: written, ref, path } = part.parse(repo, value);
  const url = part.at("url").locating(() => checkedUrl(written, part.origin.env));
  if (!ref && !isLocal(url)) {
    throw part.at("ref").error("is required", "Name a tag, a branch or a commit.");
  }
  return { kind: "repo", part, url, ref: ref ?? undefined, path: path ?? "", with: inline };
}

/** Each replaces the first match in a path. */
function readRenames(item: Part, warn: Warn): RenameRule[] {
  const isSpelledOut = item.at("from").exists && item.at("to").exists;
  if (isSpelledOut) withKnownKeys(item, ["from", "to"], warn);
  const pairs = isSpelledOut
    ? [[item.at("from").parse(verbatim), item.at("to")] as const]
    : item.entries().map((entry) => [entry.key, entry] as const);
  return pairs.map(([from, target]) => {
    const [pattern, to] = [item.locating(() => compilePattern(from)), target.parse(verbatim)];
    const numberOf = (reference: string): number => Number(reference.replace(/\D/g, ""));
    const stray = to.match(GROUP)?.find((reference) => numberOf(reference) > pattern.groupCount());
    if (stray) throw item.error(`${stray} names no group of "${from}"`, "Put that part in parentheses.");
    const rename = (path: string) => {
      const [match, added] = [pattern.matcher(path), growthMeter()];
      if (!match.find()) return undefined;
      const middle = to.replace(GROUP, (reference) => added(match.group(numberOf(reference)) ?? ""));
      return path.slice(0, match.start()) + middle + path.slice(match.end());
    };
    return { part: item, from, rename };
  });
}

function readTools(item: Part): Array<[string, string]> {
  const pairs = item.at("name").exists
    ? [[item.at("name").parse(text), item.at("version")] as const]
    : item.entries().map((entry) => [entry.key, entry] as const);
  return pairs.map(([name, version]) => {
    const range = version.parse(text.nullish())?.replaceAll(",", " ") ?? "*";
    if (!/^\w[\w.+-]*$/.test(name)) {
      throw item.error(`"${name}" is not a program's name`, "Write it without a folder or arguments.");
    }
    if (range.length > 256 || validRange(range) === null) {
      throw version.error(`"${range}" is not a version range`, 'Write it like ">=1.70", "^3.0" or "*".');
    }
    return [name, range];
  });
}
