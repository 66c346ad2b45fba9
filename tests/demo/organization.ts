import { gitmodules } from "../support/submodules.ts";
import { ORG, type World } from "../support/world.ts";

/** A small company's repos. */
export async function populate({ github }: World) {
  const add = (name: string, files: Record<string, string | { submodule: string }>, settings = {}) =>
    github.addRepo(ORG, name, { visibility: "private", files: { "README.md": `# ${name}\n`, ...files }, ...settings });
  const service = { language: "Go", topics: ["service"] };
  const go = { "main.go": "package main\n\nfunc main() {}\n", ".gitignore": "bin/\n.env\n" };

  const protos = await add("protos", { "order.proto": 'syntax = "proto3";\n' });
  await Promise.all([
    add(".github", { "profile/README.md": "# Acme\n" }, { visibility: "public" }),
    add(
      "api",
      { ...go, ".gitmodules": gitmodules("../protos.git", "protos"), protos: { submodule: protos.tip()! } },
      service,
    ),
    add("billing", go, service),
    add("notifier", go, service),
    add("web", { "src/app.ts": "export const title = 'Acme';\n" }, { language: "TypeScript", topics: ["frontend"] }),
    add("infra", { "main.tf": "terraform {}\n" }, { language: "HCL", defaultBranch: "master", visibility: "internal" }),
    add("docs", { "index.md": "Welcome.\n" }, { visibility: "public" }),
    add("monolith", {}, { archived: true, language: "Ruby" }),
  ]);
}
