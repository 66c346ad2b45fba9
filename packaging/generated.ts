import { join } from "node:path";
import { buildProgram } from "../src/cli/program.ts";
import { allCommands, commandPath, helpPage } from "../src/cli/tree.ts";
import { textAt } from "../src/config/files.ts";
import { toJsonSchema } from "../src/config/schema.ts";
import { policyFile } from "../src/policy/formats/native/schema.ts";
import { UserError } from "../src/ui/errors.ts";
import { PROJECT } from "./build.ts";
import { withTables } from "./manual_tables.ts";

const NOTICE = "Generated from the command tree by `deno task docs`.";

/** The files that are made from the command tree, the policy's schema and what commands need, by path. */
export function generatedFiles(): Record<string, string> {
  const program = buildProgram(() => Promise.resolve());
  const sections = allCommands(program).map((command) =>
    `## ${commandPath(command).join(" ")}\n\n\`\`\`text\n${helpPage(command)}\`\`\`\n`
  );
  const literal = helpPage(program).replace(/[`\\$]/g, "\\$&");
  const policySchema = {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    title: "ghorgsync policy",
    ...toJsonSchema(policyFile),
  };
  return {
    "docs/commands.md": `# Commands\n\n${NOTICE}\n\n${sections.join("\n")}`,
    "docs/policy.schema.json": `${JSON.stringify(policySchema)}\n`,
    "docs/policy-format.md": withTables(Deno.readTextFileSync(join(PROJECT, "docs/policy-format.md"))),
    "docs/organization.md": withTables(Deno.readTextFileSync(join(PROJECT, "docs/organization.md"))),
    "docs/tokens.md": withTables(Deno.readTextFileSync(join(PROJECT, "docs/tokens.md"))),
    "src/cli/first_help_page.ts": `// ${NOTICE}\nexport const FIRST_HELP_PAGE = \`${literal}\`;\n`,
  };
}

export function generate({ check }: { check?: boolean }): void {
  for (const [path, text] of Object.entries(generatedFiles())) {
    if (textAt(join(PROJECT, path)) === text) continue;
    if (check) throw new UserError(`${path} is stale`, "Run `deno task docs`.");
    Deno.writeTextFileSync(join(PROJECT, path), text);
  }
}
