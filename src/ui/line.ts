export type Style = "bold" | "cyan" | "gray" | "green" | "magenta" | "red" | "yellow";

export type Part = string | readonly [Style, string];

/** Styles stay apart from the text until the last moment, so all text can be escaped in one place. */
export type Line = readonly Part[];

export function textOf(part: Part): string {
  return typeof part === "string" ? part : part[1];
}

export function withText(part: Part, text: string): Part {
  return typeof part === "string" ? text : [part[0], text];
}

export function plainText(line: Line): string {
  return line.map(textOf).join("");
}
