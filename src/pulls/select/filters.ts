// What narrows the open pull requests, and the warning when none is left.
import { type Filter, inForce, labelOf, passes, suggestAmong, whyEmpty } from "../../fleet/filters.ts";
import type { Context } from "../../ui/context.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Pull } from "../pull.ts";
import type { ScannedRepo } from "../read/scan.ts";

type PullFilter = Filter<Pull> | false | undefined;

/** The open pull requests that pass. If there are some and none passes, a warning says why. */
export function selectPulls(repos: ScannedRepo[], filters: PullFilter[], { ui }: Context): Pull[] {
  const open = repos.flatMap(({ pulls }) => pulls);
  const selected = open.filter(passes(inForce(...filters)));
  const why = selected.length === 0 && whyEmpty(open, inForce(...filters), "open pull request");
  if (why) ui.warn(`no pull request is selected: ${why}`);
  return selected;
}

/** What a scan offers: no drafts, and only into the default branch. */
export function scopeFilters(repos: ScannedRepo[]): Filter<Pull>[] {
  const intoDefault = new Set(
    repos.flatMap(({ pulls, defaultBranch }) => pulls.filter(({ baseBranch }) => baseBranch === defaultBranch)),
  );
  return [
    {
      label: "the rule for drafts",
      keeps: ({ isDraft }) => !isDraft,
      advice: () => "A draft must be marked ready first.",
    },
    {
      label: "the rule for base branches",
      keeps: (pull) => intoDefault.has(pull),
      advice: () => "One that is not into the default branch must be named, as in api#1.",
    },
  ];
}

export function authorFilter(author: string | undefined): PullFilter {
  if (!author) return undefined;
  const login = author.replace(/^app\/(.+)/, "$1[bot]");
  return {
    label: `--author ${author}`,
    keeps: (pull) => equalsIgnoringCase(pull.author, login),
    advice(pulls) {
      const authors = pulls.map((pull) => pull.author);
      const bot = authors.find((one) => one.endsWith("[bot]") && didYouMean(login, [one.slice(0, -"[bot]".length)]));
      return bot ? `Did you mean "${bot}"?` : suggestAmong([login], authors, "authors");
    },
  };
}

export function branchFilter(flag: string, texts: string[] = [], test: "includes" | "startsWith"): PullFilter {
  return texts.length > 0 && {
    label: labelOf(flag, texts),
    keeps: ({ headBranch }) => texts.some((text) => headBranch[test](text)),
    advice(pulls) {
      if (texts.some((text) => /[*?^]/.test(text))) {
        return "It is plain text, not a pattern: write it without * ? or ^.";
      }
      if (texts.some((text) => /[,\s]/.test(text))) return `Repeat ${flag} for several.`;
      // A bot's branches differ after the first slash.
      const starts = pulls.map(({ headBranch }) => headBranch.replace(/\/.*/s, "/"));
      const whole = texts.some((text) => /\/./.test(text)) ? pulls.map(({ headBranch }) => headBranch) : starts;
      return suggestAmong(texts, whole, "branches");
    },
  };
}
