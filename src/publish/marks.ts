// The comments that we leave in a pull request's description. They are all that we store about it.

/** Our part of a description, with a digest of the edits that it describes. */
export const OUR_PART = /<!-- ghorgsync (\w+) -->([^]*)<!-- \/ghorgsync -->/;
/** A new description holds this until its labels, reviewers and auto-merge are set, so the next run can finish that. */
export const UNFINISHED = "<!-- ghorgsync: unfinished -->";
/** We closed it because its change was no longer wanted, so nobody has declined that change. */
export const WITHDRAWN = "<!-- ghorgsync: withdrawn -->";
/** It stays ours although its description was replaced. */
const REWORDED = "<!-- ghorgsync: reworded -->";

/** Ours are on a line of their own. One in a code block, a quote or a sentence is only being talked about. */
export function hasMark(body: string): boolean {
  let fence: string | undefined;
  return body.split(/\r?\n/).some((line) => {
    const found = /^ {0,3}(`{3,}|~{3,})/.exec(line)?.[1];
    if (found) fence = !fence ? found : found.startsWith(fence) ? undefined : fence;
    return !fence && /^<!-- ghorgsync:? \w+ -->\s*$/.test(line);
  });
}

export function ourPart(digest: string, text: string): string {
  return `<!-- ghorgsync ${digest} -->\n${text}\n<!-- /ghorgsync -->`;
}

export function digestIn(body: string): string | undefined {
  return OUR_PART.exec(body)?.[1];
}

export function ourText(body: string): string | undefined {
  return OUR_PART.exec(body)?.[2]?.trim();
}

/** A description as it should be once its pull request is open and complete. */
export function withoutPassingMarks(body: string): string {
  return body.replace(new RegExp(`(\\r?\\n){0,2}(${UNFINISHED}|${WITHDRAWN})`, "g"), "");
}

/** A new description in place of `old`, with the marks that later runs need. */
export function reworded(old: string, text: string): string {
  const mark = old.includes(UNFINISHED) ? UNFINISHED : hasMark(old) && REWORDED;
  return [text, mark].filter(Boolean).join("\n\n");
}
