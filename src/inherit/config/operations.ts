// Reads `.common-repo.yaml`.
import validRange from "semver/ranges/valid.js";
import { formatProblem } from "../../config/branch_name.ts";
import { growthMeter, MAX_PATH_LENGTH } from "../../config/limits.ts";
import type { Part } from "../../config/part.ts";
import { compilePathGlob, compilePattern, type Matcher } from "../../config/pattern.ts";
import { repoPath } from "../../config/repo_path.ts";
import { anyValue, fields, listOf, mapOf, oneOf, refined, scalar, text, verbatim } from "../../config/schema.ts";
import { ConfigError } from "../../ui/errors.ts";
import { checkedUrl, isLocal } from "../address.ts";
import { MERGE_KINDS, readMerge } from "./merges.ts";
import type { MergeOperation, Operation, RepoOperation } from "../model.ts";

export type Warn = (message: string) => void;

const KINDS = ["repo", "include", "exclude", "rename", "template", "template-vars", "tools", "self", ...MERGE_KINDS];
/** The first format was one mapping, carried out in this order. */
const FIRST_FORMAT = ["include", "exclude", "template", "rename", "template-vars"];
const GROUP = /\$(\d)|\$\{(\d+)\}|%\[(\d+)\]s/g;

const repo = fields({
  url: text,
  ref: scalar(checkedRef).optional(),
  path: scalar((written) => repoPath(written.replace(/^\//, ""))).nullish(),
  with: anyValue.optional(),
});
const glob = refined(text, (written) => {
  if (/\*\*\*|\[[^\]]*$/.test(written)) {
    throw new ConfigError(`"${written}" is not a glob`, "Close each [, and write at most two * in a row.");
  }
  return { written, matches: compilePathGlob(written.replace(/^\.?\//, "").replace(/\/$/, "/**")) };
});

export function readConfig(document: Part, warn: Warn): Operation[] {
  if (document.value === null) return [];
  if (Array.isArray(document.value)) return readOperations(document, warn, true);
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
      return readRepo(part, { url, ref }, inline(part));
    }),
    ...inline(document),
  ];
}

function readOperations(list: Part, warn: Warn, isTop = false): Operation[] {
  return list.listed().map((item) => {
    if (item.at("xml").exists) throw item.at("xml").error("XML is not supported", "Merge that file by hand.");
    const [part, other] = item.allowOnly(...KINDS, ...item.at("include").exists ? ["if-exists"] : []).entries().filter((
      { key },
    ) => key !== "if-exists");
    if (!part || other) {
      throw (other ?? item).error(
        "each item is one operation",
        'Start the next with "- ", and indent its options under it.',
      );
    }
    if (part.key === "self" && !isTop) throw part.error("it cannot be nested", "Move it to the top level.");
    const operation = readOperation(part, warn);
    return operation.kind === "include"
      ? { ...operation, ifExists: item.at("if-exists").parse(oneOf("overwrite", "preserve", "error").optional()) }
      : operation;
  });
}

function readOperation(part: Part, warn: Warn): Operation {
  const kind = part.key;
  if (part.value === null) throw part.error("has no value", "Indent its options under it.");
  switch (kind) {
    case "repo":
      return readRepo(part, part.value, part.at("with").value ? readOperations(part.at("with"), warn) : []);
    case "include":
    case "exclude":
    case "template": {
      const globs = unwrapped(part, "patterns").parse(listOf(glob));
      const matches: Matcher = (path) => globs.some((one) => one.matches(path));
      return kind === "include" ? { kind, matches, patterns: globs.map(({ written }) => written) } : { kind, matches };
    }
    case "rename": {
      const rules = unwrapped(part, "mappings").listed().flatMap(readRenames);
      return {
        kind,
        part,
        rename: (path) => rules.reduce((sofar, rule) => sofar.length > MAX_PATH_LENGTH ? sofar : rule(sofar), path),
      };
    }
    case "template-vars": {
      const block = typeof part.at("vars").value === "object" ? unwrapped(part, "vars") : part;
      const odd = block.entries().find(({ key }) => !/^[A-Za-z_]\w*$/.test(key) || key.includes("__"));
      if (odd) throw odd.error("no template can name this variable", "Use letters, digits and single underscores.");
      return { kind, vars: block.parse(mapOf(verbatim)) };
    }
    case "tools":
      return { kind, tools: unwrapped(part, "tools").listed().flatMap(readTools) };
    case "self": {
      const operations = readOperations(part, warn);
      if (operations.length === 0) throw part.error("it has no operation", "Add one, or remove it.");
      if (!operations.some((one) => one.kind === "repo" || "merge" in one)) {
        warn(`${part.where}: self has no repo, so it has no files to work on`);
      }
      return { kind, operations };
    }
    default:
      return readMerge(kind as MergeOperation["kind"], part);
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
  if (ref === undefined && !isLocal(url)) {
    throw part.at("ref").error("is required", "Name a tag, a branch or a commit.");
  }
  return { kind: "repo", part, url, ref, path: path ?? "", with: inline };
}

/** Each replaces the first match in a path. */
function readRenames(item: Part): Array<(path: string) => string> {
  const pairs = item.at("from").exists && item.at("to").exists
    ? [[item.allowOnly("from", "to").at("from").parse(verbatim), item.at("to")] as const]
    : item.entries().map((entry) => [entry.key, entry] as const);
  return pairs.map(([from, target]) => {
    const [pattern, to] = [item.locating(() => compilePattern(from)), target.parse(verbatim)];
    const numberOf = (reference: string): number => Number(reference.replace(/\D/g, ""));
    const stray = to.match(GROUP)?.find((reference) => numberOf(reference) > pattern.groupCount());
    if (stray) throw item.error(`${stray} names no group of "${from}"`, "Put that part in parentheses.");
    return (path) => {
      const match = pattern.matcher(path);
      const added = growthMeter();
      return match.find()
        ? path.slice(0, match.start()) + to.replace(GROUP, (reference) =>
          added(match.group(numberOf(reference)) ?? "")) +
          path.slice(match.end())
        : path;
    };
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
