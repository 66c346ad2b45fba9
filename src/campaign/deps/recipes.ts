// The commands that update each kind of project.
import type { Project } from "./project.ts";

export interface ManagerCommand {
  argv: string[];
  /** Below the root. */
  folder?: string;
}

/** A new version's install scripts must not run beside an admin's token. In CI, lockfiles would be frozen. */
export const MANAGER_ENVIRONMENT = {
  npm_config_ignore_scripts: "true",
  YARN_ENABLE_SCRIPTS: "false",
  YARN_ENABLE_IMMUTABLE_INSTALLS: "false",
};

/** Pinned, since it runs in every repo: a new release of it must not reach them unseen. */
export const NCU_PACKAGE = "npm-check-updates@19.6.2";
const NCU = `npx --yes ${NCU_PACKAGE} --upgrade`;

export function commandsFor(
  { manager, members, hasPnpmWorkspace }: Project,
  minor: boolean,
  withWorkspaces: boolean,
): ManagerCommand[] {
  const others = withWorkspaces ? members.filter(Boolean) : [];
  const [all, latest] = [(flags: string) => others.length > 0 ? flags : "", minor ? "" : "--latest"];
  const ncu = `${NCU} ${minor ? "--target minor" : ""} ${all("--workspaces")}`;
  // Without a workspace of its own, pnpm would take that of a folder above.
  const pnpm = `--ignore-scripts ${hasPnpmWorkspace ? "" : "--ignore-workspace"}`;
  const bun = `bun update ${latest} --ignore-scripts`;
  const lines = {
    npm: [
      minor
        ? `npm update --save ${
          all("--workspaces --include-workspace-root") || (members.length > 0 ? "--workspaces=false" : "")
        }`
        : ncu,
      "npm install",
    ],
    pnpm: [`pnpm update ${latest} ${all("--recursive")} ${pnpm}`, `pnpm install --no-frozen-lockfile ${pnpm}`],
    yarn: [members.length > 0 ? ncu : `yarn upgrade ${latest} --ignore-scripts`, "yarn install --ignore-scripts"],
    // `yarn up` takes every workspace, and would swap a local or patched package for the registry's of that name.
    berry: [
      minor && others.length === members.length ? "yarn up --recursive * @*/* --mode=skip-build" : ncu,
      "yarn install --mode=skip-build",
    ],
    bun: [bun, "bun install --ignore-scripts"],
  }[manager];
  const step = (line: string, folder?: string): ManagerCommand => ({ argv: line.split(" ").filter(Boolean), folder });
  // Bun updates only the package that it is started in.
  return [step(lines[0]!), ...manager === "bun" ? others.map((folder) => step(bun, folder)) : [], step(lines[1]!)];
}
