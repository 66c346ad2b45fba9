// JSON from gh, the REST API, jq or our own --json: one value, one on each line, or pages one after the other.
import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { MAX_DEPTH } from "../../config/limits.ts";
import { ConfigError } from "../../ui/errors.ts";
import { lineAt } from "../../ui/text.ts";
import { located } from "../reference.ts";
import { kindOf, type ListedRepo, repoOfRecord } from "./record.ts";

/** Keys under which an answer has its repos, or an issue or a search result has its repo. */
const HOLDERS = ["repos", "repositories", "repository", "repo", "items", "nodes", "edges", "node", "data"];
/** The steps of a GraphQL answer on the way to `repositories`. */
const ACCOUNTS = ["organization", "user", "viewer", "repositoryOwner", "search"];

export function parseJsonList(written: string, file: string): ListedRepo[] {
  // In brackets, values that follow one another are one array that lacks its commas.
  const text = `[${written.replace(/^[ \t]*#.*/gm, "")}\n]`;
  const repos: ListedRepo[] = [];
  let [line, counted] = [1, 0];

  function visit(node: Node, inherited: string | undefined, outerHosts: string[], depth: number): void {
    if (depth > MAX_DEPTH) throw tooDeep(file);
    if (node.type === "array") return node.children?.forEach((child) => visit(child, inherited, outerHosts, depth + 1));
    const members = membersOf(node);
    const owner = textOf(members.get("owner")) ?? inherited;
    const hosts = [...members].filter(([key]) => kindOf(key) === "host").map(([, value]) => textOf(value) ?? "")
      .concat(outerHosts);
    const holders = [...HOLDERS, ...ACCOUNTS.filter((key) => !textOf(members.get(key)) && !members.has("name"))]
      .flatMap((key) => members.get(key) ?? []).filter(({ children }) => children);
    if (holders[0]) return visit(holders[0], owner, hosts, depth + 1);

    // Nodes come in the file's order, so the lines are counted once.
    line += lineAt(text.slice(counted, node.offset), node.offset - counted) - 1;
    counted = node.offset;
    const fields = node.type === "string"
      ? [["repo", String(node.value)] as const]
      : [...members].map(([key, value]) => [key, textOf(value) ?? ""] as const);
    const outer = [["owner", owner ?? ""] as const, ...outerHosts.map((host) => ["host", host] as const)];
    repos.push({ ...located(() => `${file}:${line}`, () => repoOfRecord([...fields, ...outer])), line });
  }
  visit(treeOf(text, file), undefined, [], 0);
  return repos;
}

function treeOf(text: string, file: string): Node {
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true });
  } catch (error) {
    throw error instanceof RangeError ? tooDeep(file) : error;
  }
  const fault = errors.find(({ error }) => printParseErrorCode(error) !== "CommaExpected");
  if (!fault) return tree!;
  const cause = printParseErrorCode(fault.error).replace(/\B[A-Z]/g, " $&").toLowerCase();
  throw new ConfigError(
    `${file}:${lineAt(text, Math.min(fault.offset, text.slice(0, -1).trimEnd().length))}: invalid JSON: ${cause}`,
    "Check that the list is complete, and that nothing else was written into it.",
  );
}

function tooDeep(file: string): ConfigError {
  return new ConfigError(`${file} is nested more than ${MAX_DEPTH} levels deep`, "Check that it is the right file.");
}

function membersOf(node: Node | undefined): Map<string, Node> {
  const properties = node?.type === "object" ? node.children ?? [] : [];
  return new Map(properties.map(({ children }) => [children![0]!.value, children![1]!]));
}

/** A string, or the login of an account. */
function textOf(node: Node | undefined): string | undefined {
  const { type, value } = membersOf(node).get("login") ?? node ?? {};
  return type === "string" ? value.trim() : undefined;
}
