// The words around a package's name. Any other word may be a name, so one that is missing here costs a match, and
// never causes one.

function wordsOf(text: string): Set<string> {
  return new Set(text.trim().split(/\s+/));
}

/** Verbs that are said of little but dependencies. */
export const BUMP_VERB = /^(?:bump(?:s|ed|ing)?|(?:up|down)grad(?:e[sd]?|ing)|(?:un)?pin(?:s|ned|ning)?|autoupdate)$/;
/** Verbs whose object is a package if the change is about dependencies. */
export const CHANGE_VERB =
  /^(?:(?:updat|us|mov|migrat|remov|replac|requir|rais)(?:e[sd]?|ing)|(?:add|install|switch|adopt)(?:e?s|ed|ing)?|drop(?:s|ped)?)$/;

export const UNDO_VERB = /^(?:remov(?:e[sd]?|ing)|drop(?:s|ped)?|revert(?:s|ed)?|unpin|uninstall)$/;

/** A title with one of these is about dependencies, whatever its files are. */
export const DEPENDENCY_NOUN = /^(?:deps?|dependenc(?:y|ies)|packages|librar(?:y|ies)|vulnerabilit(?:y|ies))$/;

export function isDependencyWord(word: string): boolean {
  return BUMP_VERB.test(word) || DEPENDENCY_NOUN.test(word);
}

export function isUpdateWord(word: string): boolean {
  return isDependencyWord(word) || word.startsWith("updat");
}

/** Words for a kind of package. In a title without another name they are the name: "Update docker to 27". */
export const KINDS = wordsOf("lib module crate gem plugin action docker image tag digest hook file config patch");

/** Names of releases that have no number. */
export const CHANNELS = wordsOf("next alpha beta rc canary nightly edge lts main master head");

/** Other words that can stand between a verb, a name and a version. */
export const FILLERS = wordsOf(`
  a an the our all some its it and & + : ... version versions ver v latest newest new newer stable release up
  dep deps dependency dependencies dev requirement requirements package packages library libraries modules monorepo files
  configuration major minor security
`);

/** A version or name after one of these tells where or when, not what. */
export const PLACES = wordsOf("in on for across since after before until under within");

/** A number after one of these is no version. */
export const COUNTERS = wordsOf("issue pr ticket bug part step phase week line row attempt run build sprint item");

/** Things that people count, and that are hardly ever a package or have a version. */
const NOUN =
  "(?:file|line|folder|repo|workflow|job|test|check|commit|change|typo|error|warning|link|badge|header|comment|doc)";

/** Verbs that would be taken for the name before a version. */
const PLAIN_VERB =
  "(?:sync|copy|delete|rename|(?:re)?format|lint|(?:re)?generate|create|change|edit|correct|merge|skip|enable|disable)";

/** Numbers that measure or count. After a name, as in "Use Node 20 workflows", one may be a version, and stays. */
export const QUANTITY = new RegExp(
  [
    // "81.5%", "3.2 s"
    String.raw`(?<![\w.,-])-?\d[\d.,]{0,20} ?(?:%|(?:m?s|seconds|minutes|[kmg]i?b)\b)`,
    // "to 3 files"
    String.raw`\b(?<=(?:\bto|\bfrom|:) )(?:1(?= ${NOUN}\b)|\d{1,9}(?= ${NOUN}s\b))`,
    // "(3 services)", "sync 3 modules", "changed 1 file"
    String.raw`\b(?<=\(|[a-z]{3}ed |\b${PLAIN_VERB}s? )(?:1(?= [a-z])|\d{1,9}(?= [a-z]{3,20}s\b))`,
    // "Files changed: 3"
    String.raw`\b(?<=\b${NOUN}s(?: [a-z]{1,20}ed)?: )\d{1,9}(?![.]?\w)`,
  ].join("|"),
  "gi",
);

const PLURAL_NOUN = new RegExp(`^${NOUN}s$`);

/** Where packages are meant, only a common noun has a plural: `request` and `requests` are two. */
export function singular(word: string, mayBePackage: boolean): string {
  if (mayBePackage && !PLURAL_NOUN.test(word)) return word;
  return word.replace(/ies$/, "y").replace(/(?<=ss|x|sh|tch)es$|(?<!s)s$/, "");
}

/** Words that end a name. */
export const BREAKS = wordsOf(`
  to from of at by with as into via per or but so if that which because when than then also now not no only just
  this these those we i you they is are was were be been has have had will can should must do does please see
  fix fixes fixed fixing repair resolve resolves close closes address addresses chore feat refactor
  vulnerability vulnerabilities weekly monthly daily scheduled routine automated
`);

export const PROSE = /\.(?:md|rst|adoc)$|(?:^|\/)(?:licen[cs]e|notice|readme)[^/]{0,20}$/i;

/** Files in which packages and their versions are declared. */
export const MANIFEST = new RegExp(
  [
    /(?:^|\/)(?:package|composer|deno|bower|vcpkg|global|dotnet-tools)\.jsonc?$/,
    /(?:^|\/)(?:go\.(?:mod|sum)|pom\.xml|setup\.(?:py|cfg)|mix\.exs|package\.swift|project\.clj|deps\.edn)$/,
    /(?:^|\/)(?:gemfile|pipfile|podfile|dockerfile|containerfile|makefile|\.nvmrc|\.gitmodules|\.github\/workflows\/)/,
    /(?:chart|pubspec|environment|compose|pre-commit-config|action)\.ya?ml$/,
    /\.(?:toml|sbt|gradle|kts|gemspec|cabal|props|properties|tf|nix|bazel|[a-z]{2}proj)$/,
    /[-.]lock\b|requirements|constraints|dependenc|version/,
  ].map(({ source }) => source).join("|"),
  "i",
);
