import { blocksOf, endsBefore, frontMatterLength, headingsOf } from "./markdown_blocks.ts";
import { keptDefinitions } from "./markdown_definitions.ts";
import { insertion, lineStart, MergeError, type Splice, spliced } from "./tree.ts";

export interface MarkdownOptions {
  /** The heading's words. Without it, the fragment is added to the whole document. */
  section?: string;
  level: number;
  /** Add to the section, instead of replacing what it holds. */
  append?: boolean;
  atStart?: boolean;
  createsSection?: boolean;
}

const DEEPEST = 6;
const TRAILING_BLANKS = /(?<![ \t])[ \t]+\n/g;
const HEADING_LIKE = /^ {0,3}(?:#|[-=]+[ \t]*$)/m;

/** Puts a fragment under a heading. What is there already is not added again. */
export function mergeMarkdown(text: string, fragment: string, options: MarkdownOptions): string {
  const result = withFragment(text, fragment, options);
  if (withFragment(result, fragment, options) === result) return result;
  throw new MergeError("the fragment would run into the text around it", "Close each code fence and comment, in both.");
}

/** An open block takes in all that follows, also the headings that a person sees as further sections. */
function refuseOpenBlock(text: string, whose: string): void {
  if (endsBefore(text, "\n\n")) return;
  throw new MergeError(`${whose} has a code fence, comment or HTML block that is never closed`, "Close it.");
}

function withFragment(
  text: string,
  fragment: string,
  { section, level, append, atStart, createsSection }: MarkdownOptions,
): string {
  const content = trimmed(section === undefined ? fragment : nested(fragment, section, level));
  const headings = headingsOf(text);
  const heading = headings.find((one) => one.level === level && one.title === section);
  const top = frontMatterLength(text);
  if (section !== undefined && !heading) {
    const line = `${"#".repeat(level)} ${section}`;
    if (!createsSection && text.trim() !== "") {
      throw new MergeError(`it has no heading "${line}"`, "Add it, or set create-section: true.");
    }
    const first = atStart ? headings.find((one) => one.level <= level && (one.level > 1 || level === 1)) : undefined;
    return withBlock(text, first?.start ?? text.length, content ? `${line}\n\n${content}` : line);
  }

  const start = heading?.end ?? top;
  const next = heading && headings.find((one) => one.start > start && one.level <= level);
  const end = next?.start ?? text.length;
  const body = text.slice(start, end);
  const present = trimmed(body.replaceAll("\r\n", "\n"));
  const first = start + (present ? lineStart(body, body.search(/\S/)) : body.length);
  if (append || !heading) {
    const isThere = content === "" ||
      `\n${present}\n`.replace(TRAILING_BLANKS, "\n").includes(`\n${content}\n`.replace(TRAILING_BLANKS, "\n"));
    if (isThere) return text;
    return grown(text, start, body, content) ?? withBlock(text, atStart ? first : end, content);
  }
  if (present === content) return text;
  if (!present) return withBlock(text, end, content);
  const replaced = withDefinitions(content, body, text.slice(0, start) + text.slice(end), !next);
  if (present === replaced) return text;
  // Where it hides no heading, an open block is only part of what is replaced.
  if (HEADING_LIKE.test(body)) refuseOpenBlock(body, "it");
  if (next || replaced !== content) refuseOpenBlock(content, "the fragment");
  const last = start + body.trimEnd().length;
  // HTML, for one, goes on until a blank line.
  const gap = next && !endsBefore(replaced, text.slice(last, end), text.slice(end, next.end)) ? "\n" : "";
  return spliced(text, [{ start: first, end: last, text: replaced + gap }]);
}

/** The content, and below it the definitions that stay of the body that it replaces. */
function withDefinitions(content: string, body: string, rest: string, isLast: boolean): string {
  const kept = keptDefinitions(body, content, rest, isLast);
  const unix = (start: number, end: number): string => body.slice(start, end).replaceAll("\r\n", "\n");
  const pieces = kept.map(({ start, end, isQuoted }, index) => {
    const before = unix(kept[index - 1]?.end ?? 0, start);
    const gap = before.slice(before.trimEnd().length);
    // What stood together stays so. Elsewhere a definition could become part of the paragraph above it.
    const isInPlace = index === 0 ? trimmed(before) === content : before === gap;
    return (isInPlace ? gap : "\n\n") + (isQuoted ? unix(start, end).replace(/\n[ \t>]*/g, "\n") : unix(start, end));
  });
  return trimmed(content + pieces.join(""));
}

/** Where the body starts an earlier version of the content, only the blocks that are new are added, in their places. */
function grown(text: string, start: number, body: string, content: string): string | undefined {
  const [present, wanted] = [blocksOf(body), blocksOf(content)];
  const places = Map.groupBy(present.keys(), (index) => present[index]!.words);
  const splices: Splice[] = [];
  let at = -1;
  for (const [index, block] of wanted.entries()) {
    const found = places.get(block.words)?.find((one) => one > at);
    if (found !== undefined) at = found;
    else if (at < 0) return undefined;
    else {
      // A paragraph would swallow the list item on the next line.
      const gap = !block.isItem && present[at]!.isItem && present[at + 1]?.isItem ? "\n" : "";
      splices.push(insertion(start + present[at]!.end, content.slice(wanted[index - 1]!.end, block.end) + gap));
    }
  }
  return spliced(text, splices);
}

function trimmed(text: string): string {
  return text.slice(lineStart(text, Math.max(0, text.search(/\S/)))).trimEnd();
}

/** With a blank line on each side. `at` starts a line, or ends the text. */
function withBlock(text: string, at: number, block: string): string {
  if (at < text.length) refuseOpenBlock(block, "the fragment");
  else refuseOpenBlock(text.slice(frontMatterLength(text)), "it");
  const before = text.slice(Math.max(0, at - 4), at).replaceAll("\r", "");
  const gap = at === 0 || before.endsWith("\n\n") ? "" : before.endsWith("\n") ? "\n" : "\n\n";
  return spliced(text, [insertion(at, `${gap}${block}\n${at < text.length ? "\n" : ""}`)]);
}

/** The fragment without the section's own heading, and with its others deep enough not to end the section. */
function nested(fragment: string, section: string, level: number): string {
  const all = headingsOf(fragment);
  const own = all[0]?.title === section && fragment.slice(0, all[0].start).trim() === "" ? all.shift() : undefined;
  const shift = level + 1 - all.reduce((least, one) => Math.min(least, one.level), level + 1);
  if (shift > 0 && level === DEEPEST) {
    throw new MergeError("the fragment has headings, and none fits below level 6", "Choose a higher section.");
  }
  const moved = shift > 0
    ? all.map(({ title, level, start, end }) => ({
      start,
      end,
      text: `${"#".repeat(Math.min(DEEPEST, level + shift))} ${title}`,
    }))
    : [];
  return spliced(fragment, [...own ? [{ ...own, text: "" }] : [], ...moved]);
}
