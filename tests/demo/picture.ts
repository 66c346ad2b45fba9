// Draws the README's picture from a real run on a terminal.
import { join } from "node:path";
import { PROJECT } from "../support/program.ts";
import { runOnTerminal } from "../support/terminal.ts";
import { World } from "../support/world.ts";
import { populate } from "./organization.ts";
import { aDayOfWork } from "./sync_scene.ts";

export const PICTURE = join(PROJECT, "docs/demo.svg");
const COLUMNS = 80;
const CELL = { width: 8.4, height: 18 };
const MARGIN = 16;
// deno-lint-ignore no-control-regex
const STYLED = /\x1b\[(\d+)m(.*?)\x1b\[\d+m/g;
const COLOURS = { 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341", 35: "#d2a8ff", 36: "#79c0ff", 90: "#8b949e" };

export async function drawPicture(): Promise<string> {
  await using world = new World();
  await populate(world);
  await world.sync();
  await aDayOfWork({ world, say() {} });
  const { code, screen } = await runOnTerminal(world, ["--no-progress"], [], {}, COLUMNS);
  if (code !== 0) throw new Error(`ghorgsync exited with ${code}:\n${screen}`);
  return svgOf(["\x1b[1m$ ghorgsync\x1b[22m", ...screen.trimEnd().split("\r\n")]);
}

function svgOf(rows: string[]): string {
  const [width, height] = [COLUMNS * CELL.width + 2 * MARGIN, rows.length * CELL.height + 2 * MARGIN];
  const texts = rows.map((row, at) =>
    `<text x="${MARGIN}" y="${MARGIN + (at + 1) * CELL.height - 5}" xml:space="preserve">${spansOf(row)}</text>`
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<rect width="100%" height="100%" rx="8" fill="#0d1117"/>`,
    `<g fill="#e6edf3" font-family="ui-monospace, Menlo, Consolas, monospace" font-size="14">`,
    ...texts,
    "</g>\n</svg>\n",
  ].join("\n");
}

function spansOf(row: string): string {
  const escaped = row.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return escaped.replace(
    STYLED,
    (_, code, text) => `<tspan ${code === "1" ? 'font-weight="bold"' : `fill="${COLOURS[code]}"`}>${text}</tspan>`,
  );
}

if (import.meta.main) Deno.writeTextFileSync(PICTURE, await drawPicture());
