// Control characters, and the overrides that reorder what a terminal shows.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const URL_USERINFO = /\b(https?:\/\/)[^\s/]+@/gi;

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** One line of foreign text that cannot move the cursor or forge another line. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (found) => found === "\t" ? found : found === "\n" ? "\\n" : escapeCharacter(found));
}

/** Indented JSON that is as safe for a terminal as `printable` text. */
export function printableJson(value: unknown, mapText: (text: string) => string): string {
  return JSON.stringify(value, (_, item) => typeof item === "string" ? mapText(item) : item, 2)
    .replace(UNPRINTABLE, (found) => found === "\n" ? found : escapeCharacter(found));
}

export function redact(text: string, secrets: Iterable<string>): string {
  let safe = text.replace(URL_USERINFO, "$1***@");
  for (const secret of secrets) safe = safe.replaceAll(secret, "***");
  return safe;
}

/** The lines of a program's output as a terminal would leave them: a carriage return starts its line again. */
export function settledLines(output: string): string[] {
  if (output === "") return [];
  return output.replace(/\n$/, "").split("\n").map((line) => line.split("\r").findLast((part) => part !== "") ?? "");
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}

/** A sentence, to stand within another. */
export function asClause(sentence: string): string {
  return sentence.charAt(0).toLowerCase() + sentence.slice(1).replace(/\.$/, "");
}

const NAMES_IN_BRIEF = 10;

export function namesInBrief(names: string[], inFull: boolean): string {
  const rest = inFull ? 0 : names.length - NAMES_IN_BRIEF;
  return rest > 1 ? `${names.slice(0, NAMES_IN_BRIEF).join(", ")} and ${rest} more` : names.join(", ");
}

/** A command for the user to copy, in which each word stays one word. */
export function shellCommand(...words: string[]): string {
  return shellCommands(words);
}

/** The same for several, each of which runs if the one before succeeded. */
export function shellCommands(...commands: string[][]): string {
  const quoted = (word: string): string => /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return `\`${commands.map((words) => words.map(quoted).join(" ")).join(" && ")}\``;
}

/** Markdown in which text is only text. */
export function codeSpan(text: string): string {
  const fence = "`".repeat(longestBacktickRun(text) + 1);
  return fence.length > 1 ? `${fence} ${text} ${fence}` : fence + text + fence;
}

export function longestBacktickRun(text: string): number {
  return text.matchAll(/`+/g).reduce((most, [run]) => Math.max(most, run.length), 0);
}

export function formatBytes(size: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  let unit = 0;
  while (unit < units.length - 1 && size >= 1024 ** (unit + 1)) unit++;
  return unit === 0 ? `${size} B` : `${(size / 1024 ** unit).toFixed(1)} ${units[unit]}`;
}

/** The order of names in every listing: ignoring case, and the same in every locale. */
export function byName(a: { name: string }, b: { name: string }): number {
  const [left, right] = [a.name.toLowerCase(), b.name.toLowerCase()];
  return left < right ? -1 : left > right ? 1 : 0;
}

export function equalsIgnoringCase(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** As in "a, b and c". */
export function listed(words: string[], type: Intl.ListFormatType = "conjunction"): string {
  return new Intl.ListFormat("en-GB", { type }).format(words);
}
