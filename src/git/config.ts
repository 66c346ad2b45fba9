import type { ConfigOverride } from "./environment.ts";
import { records } from "./git.ts";

/** A repository's own settings. Keys are written as `git config --list` prints them. */
export class GitConfig {
  constructor(readonly entries: readonly ConfigOverride[]) {}

  /** From `git config --list -z`. */
  static fromListing(output: string): GitConfig {
    return new GitConfig(
      records(output).map((record) => {
        const end = record.indexOf("\n");
        return end < 0 ? [record, "true"] : [record.slice(0, end), record.slice(end + 1)];
      }),
    );
  }

  /**
   * Reads the plain form that git itself writes, which saves a process for each repo.
   * Anything else (quoting, escapes, trailing comments, includes) gives undefined, and git is asked.
   */
  static fromPlainText(text: string): GitConfig | undefined {
    const entries: ConfigOverride[] = [];
    let section: string | undefined;
    for (const line of text.split("\n")) {
      if (/^[ \t]*([#;].*)?$/.test(line)) continue;
      const header = /^\[([a-z\d-]+)(?: "([^"\\]*)")?\]$/i.exec(line);
      const setting = /^[ \t]*([a-z][a-z\d-]*) = ([^\s"\\#;]+(?: [^\s"\\#;]+)*)$/i.exec(line);
      if (header && !/^include/i.test(header[1]!)) {
        section = header[1]!.toLowerCase() + (header[2] === undefined ? "" : `.${header[2]}`);
      } else if (setting && section) {
        entries.push([`${section}.${setting[1]!.toLowerCase()}`, setting[2]!]);
      } else {
        return undefined;
      }
    }
    return new GitConfig(entries);
  }

  all(key: string): string[] {
    return this.entries.filter(([name]) => name === key).map(([, value]) => value);
  }

  get(key: string): string | undefined {
    return this.all(key).at(-1);
  }

  isTrue(key: string): boolean {
    return /^(true|yes|on|1)$/i.test(this.get(key) ?? "");
  }

  /** The names X for which `section.X.variable` is set. */
  subsections(section: string, variable: string): string[] {
    const keys = this.entries.map(([key]) => key);
    const matching = keys.filter((key) => key.startsWith(`${section}.`) && key.endsWith(`.${variable}`));
    return [...new Set(matching.map((key) => key.slice(section.length + 1, -variable.length - 1)))].filter(Boolean);
  }
}
