import { diffLine } from "../../ui/diff.ts";
import type { Line, Style } from "../../ui/line.ts";
import { type Change, isCreation, type Risk } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import { resourceOf } from "../resources/list.ts";
import { shown } from "./values.ts";

const NOUNS: Record<string, string> = { pull_request: "pull request from", files: "file", wiki: "wiki page" };
const RISKS: Record<Risk["kind"], string> = {
  removes_access: "[removes access]",
  new_admin: "[new admin]",
  cannot_be_undone: "[cannot be undone]",
};
const MARKS: Record<Change["action"], [Style, string]> = {
  add: ["green", "+"],
  update: ["yellow", "~"],
  remove: ["red", "-"],
};

/** Targets that have exactly the same lines in the plan. */
export interface PlanSection {
  targets: TargetPlan[];
  lines: Line[];
}

export function changeTitle({ kind, key }: Pick<Change, "kind" | "key">): string {
  return resourceOf({ kind })?.title(key) ?? (NOUNS[kind] ? `${NOUNS[kind]} ${shown(key)}` : key);
}

function changeLines(change: Change): Line[] {
  const { kind, action, details, weakens, risks = [], remark, provenance } = change;
  if (kind === "delivery") return [[["gray", `> ${change.key}`]]];
  if (kind === "files" || kind === "wiki") {
    const title: Line = [
      MARKS[action],
      " ",
      changeTitle(change),
      ...remark ? [" ", [provenance === "edited" ? "yellow" : "gray", remark] as const] : [],
    ];
    return [title, ...details.map((text) => ["    ", ...diffLine(text)])];
  }
  const [first, ...more] = details;
  const isShort = first !== undefined && more.length === 0;
  return [
    [MARKS[action], " ", changeTitle(change), isShort ? `: ${first}` : ""],
    ...isShort ? [] : details.map((detail): Line => ["    ", detail]),
    ...weakens.map((how): Line => ["    ", ["red", "[weakens]"], ` ${how}`]),
    ...risks.map(({ kind, detail }): Line => ["    ", ["yellow", RISKS[kind]], detail ? ` ${detail}` : ""]),
  ];
}

function blocksOf({ changes, gaps, errors, notes }: TargetPlan): Line[][] {
  const gapLines = [...Map.groupBy(gaps, ({ status, reason }) => `${status} ${reason}`).values()].map((alike): Line => {
    const { status, reason } = alike[0]!;
    return [
      [status === "unknown" ? "red" : "gray", `[${status}]`],
      ` ${alike.map(({ what }) => what).join(", ")}: ${reason}`,
    ];
  });
  const said = [
    ...errors.map((error): Line => [["red", "[error]"], ` ${error}`]),
    ...gapLines,
    ...notes.map((note): Line => [["gray", "[note]"], ` ${note}`]),
  ];
  return [...changes.map(changeLines), ...said.map((line) => [line])];
}

/** Says each thing once, with all the repos that it is true of. What most repos share comes first. */
export function folded(targets: TargetPlan[]): PlanSection[] {
  const blocks = new Map<string, { lines: Line[]; indexes: number[] }>();
  const creations = new Map<string, number>();
  targets.forEach((target, index) => {
    const own = blocksOf(target).map((lines) => ({ lines, text: JSON.stringify(lines) }));
    // What is said of a new repo stays together under its creation.
    const apart = target.isOrganization
      ? "organization"
      : target.changes.some(isCreation)
      ? creations.getOrInsert(own.map(({ text }) => text).join(), creations.size)
      : "";
    for (const { lines, text } of own) {
      const key = `${apart} ${text}`;
      if (!blocks.has(key)) blocks.set(key, { lines, indexes: [] });
      blocks.get(key)!.indexes.push(index);
    }
  });
  return [...Map.groupBy(blocks.values(), ({ indexes }) => indexes.join()).values()]
    .map((shared) => ({
      targets: shared[0]!.indexes.map((index) => targets[index]!),
      lines: shared.flatMap(({ lines }) => lines),
    }))
    .sort((a, b) =>
      Number(!!b.targets[0]!.isOrganization) - Number(!!a.targets[0]!.isOrganization) ||
      b.targets.length - a.targets.length
    );
}
