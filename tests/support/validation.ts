import { Clone } from "./clone.ts";
import { runInProcess } from "./in_process.ts";

/** Runs `validate` on policy.yml with these lines, or on a folder with these files. It needs no sandbox. */
export async function validated(files: string | Record<string, string>) {
  const folder = new Clone(Deno.makeTempDirSync(), {}).write(
    typeof files === "string" ? { "policy.yml": files } : files,
  );
  try {
    const { code, stderr } = await runInProcess(["validate", "."], folder.dir, {});
    return { code, stderr };
  } finally {
    folder.remove(".");
  }
}

export const MAIN = 'conditions: { ref_name: { include: ["~DEFAULT_BRANCH"] } }';
export const TAGS = 'conditions: { ref_name: { include: ["refs/tags/v*"] } }';
export const DELETION = "rules: [{ type: deletion }]";

const indented = (depth: number, lines: string[]) => lines.map((line) => `${" ".repeat(depth)}${line}\n`).join("");

/** The first of the lines is line 3. */
export const inRepo = (...lines: string[]) => `repositories:\n  api:\n${indented(4, lines)}`;

/** A definition that a repo lists. The first of the lines is line 3. */
export const inRuleset = (...lines: string[]) =>
  `rulesets:\n  guard:\n${indented(4, lines)}${inRepo("rulesets: [guard]")}`;

export const inOrgRuleset = (...lines: string[]) => `rulesets:\n  guard:\n${indented(4, lines)}org_rulesets: [guard]\n`;

/** The first of the lines is line 5. */
export const inGhInfra = (...lines: string[]) =>
  `apiVersion: gh-infra/v1\nkind: Repository\nmetadata: { owner: acme, name: api }\nspec:\n${indented(2, lines)}`;

/** The first of the lines is line 4. */
export const inXfg = (...lines: string[]) =>
  `id: x\nrepos: [{ git: "git@github.com:acme/api.git" }]\nsettings:\n${indented(2, lines)}`;
