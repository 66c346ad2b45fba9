// The answer to "is there work here that exists nowhere else?".
import type { Line } from "../../ui/line.ts";
import { namesInBrief } from "../../ui/text.ts";
import { hasFinding, holdsLocalWork, type Report } from "../report.ts";

const NEVER_COUNTED = [
  "ignored files and repositories, and what a filter keeps out of git",
  "commits that only a reflog or a remote-tracking branch holds, and tags without commits of their own",
  "what a force-push has removed since the last fetch, unless the reflog shows it to be yours",
  "hooks, git config, and LFS objects that were not uploaded",
];

export interface Verdict {
  /** No work exists only here, and all could be checked. */
  allClear: boolean;
  holders: string[];
  unchecked: string[];
  notCounted: string[];
}

export interface Coverage {
  /** GitHub could not be asked. */
  isOffline: boolean;
  /** The children of the working folder that the selection leaves out. */
  leftOut: string[];
}

export function verdictOn(reports: Report[], { isOffline, leftOut }: Coverage, verbose: boolean): Verdict {
  const folders = (test: (report: Report) => boolean): string[] => reports.filter(test).map(({ folder }) => folder);
  const holders = folders(holdsLocalWork);
  const unchecked = folders((report) => report.errors.length > 0 || hasFinding(report, "unchecked"));
  if (isOffline) unchecked.push("whether GitHub still has each repo, and what was pushed to it");

  const notes = reports.flatMap(({ folder, findings }) =>
    findings.flatMap((finding) => {
      if (finding.kind === "dropped") {
        return [{ folder, reason: "commits that came from the server, which has dropped them" }];
      }
      return finding.kind === "not-counted" ? [{ folder, reason: finding.reason }] : [];
    })
  ).concat(leftOut.map((folder) => ({ folder, reason: "what the selection leaves out" })));
  const particular = [...Map.groupBy(notes, ({ reason }) => reason)].map(([reason, all]) =>
    `${reason}: ${namesInBrief([...new Set(all.map(({ folder }) => folder))], verbose)}`
  );
  return {
    allClear: holders.length + unchecked.length === 0,
    holders,
    unchecked,
    notCounted: [...particular, ...NEVER_COUNTED],
  };
}

export function verdictLines({ allClear, holders, unchecked, notCounted }: Verdict): Line[] {
  if (allClear) {
    return [
      [],
      [["green", "No work exists only here."]],
      ["Not counted:"],
      ...notCounted.map((what) => [`  - ${what}`]),
    ];
  }
  const lines: Line[] = [[]];
  if (holders.length > 0) lines.push([["yellow", "Work that exists only here:"], ` ${holders.join(", ")}`]);
  if (unchecked.length > 0) lines.push([["red", "Could not be checked:"], ` ${unchecked.join(", ")}`]);
  return lines;
}
