// `inherit validate`, `check`, `info` and `tree`.
import { basename } from "node:path";
import type { Context } from "../../ui/context.ts";
import { ExitCode } from "../../ui/errors.ts";
import type { Line } from "../../ui/line.ts";
import { counted } from "../../ui/text.ts";
import { shortName } from "../address.ts";
import { type AvailableUpdate, readAvailableUpdates } from "../available_updates.ts";
import { compose } from "../compose/compose.ts";
import { configFile, InheritContext, type InheritFlags, readOperations } from "../context.ts";
import { flattened, type Operation, reposIn, type Upstream } from "../model.ts";
import { checkTools, toolsIn } from "../tools.ts";

export async function validate(
  flags: InheritFlags & { checkRepos?: boolean; strict?: boolean },
  context: Context,
): Promise<ExitCode> {
  const { ui } = context;
  using inherit = flags.checkRepos ? await InheritContext.open({ ...flags, cache: false }, context) : undefined;
  const operations = inherit?.operations ?? readOperations(configFile(flags, context), context);
  await inherit?.composites(inherit.workspace());
  if (operations.length === 0) ui.warn(`${configFile(flags, context)} has no operation`);
  const valid = !flags.strict || ui.warnings.length === 0;
  ui.print([
    valid
      ? validLine(configFile(flags, context), operations)
      : `${configFile(flags, context)} has ${counted(ui.warnings.length, "warning")}.`,
  ]);
  ui.printJson({ valid, warnings: ui.warnings });
  return valid ? ExitCode.done : ExitCode.failed;
}

function validLine(file: string, operations: Operation[]): string {
  return `${file} is valid: ${counted(flattened(operations).length, "operation")}, ${
    counted(reposIn(operations).length, "upstream")
  }.`;
}

export async function check(flags: InheritFlags & { updates?: boolean }, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const file = configFile(flags, context);
  const operations = readOperations(file, context);
  await checkTools(operations, context);
  const availableUpdates = flags.updates ? await readAvailableUpdates(reposIn(operations), file, context) : [];
  ui.printAll([[validLine(file, operations)], ...availableUpdates.map(updateLine)]);
  ui.printJson({ valid: true, upstreams: availableUpdates.map(updateDocument), warnings: ui.warnings });
  return availableUpdates.some(({ latest, error }) => latest || error) ? ExitCode.failed : ExitCode.done;
}

export function updateLine({ name, repo: { ref }, compatible, latest, error }: AvailableUpdate): Line {
  const offers = [compatible && `${compatible} (compatible)`, latest !== compatible && `${latest} (breaking)`].filter(
    Boolean,
  );
  const verdict: Line = error
    ? [["red", "[unknown]"], ` ${error}`]
    : latest
    ? [["yellow", "[update]"], ` ${offers.join(", ")}`]
    : [["gray", "[no newer version]"]];
  return ["  ", ["bold", name], ref ? ` ${ref} ` : " ", ...verdict];
}

function updateDocument({ repo: { ref }, ...rest }: AvailableUpdate): object {
  return { ...rest, ref };
}

export async function info(flags: InheritFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  using inherit = await InheritContext.open(flags, context);
  const { operations, file } = inherit;
  const upstreams = await inherit.upstreams();
  const all = [...new Set(upstreams.values())];
  const document = {
    upstreams: reposIn(operations).map(({ url, path, ref }) => ({ name: shortName(url, path), ref })),
    operations: Object.fromEntries(
      [...Map.groupBy(flattened(operations), ({ kind }) => kind)].map(([kind, { length }]) => [kind, length]),
    ),
    variables: Object.assign(
      {},
      ...compose(operations, upstreams, inherit.workspace(), () => {}).map(({ vars }) => vars),
    ) as Record<
      string,
      string
    >,
    tools: [{ name: undefined, operations }, ...all].flatMap((one) =>
      toolsIn(one.operations).map(([name, range]) => ({ name, range, from: one.name }))
    ),
  };
  const section = (title: string, lines: string[]): Line[] =>
    lines.length === 0 ? [] : [[], [["bold", title]], ...lines.map((line) => [`  ${line}`])];
  ui.printAll([
    [`Config: ${file}`],
    ...section("Upstreams", reposIn(operations).map((repo) => upstreams.get(repo)!.name)),
    ...section("Operations", Object.entries(document.operations).map(([kind, count]) => `${kind}: ${count}`)),
    ...section("Variables", Object.entries(document.variables).map(([name, value]) => `${name}: ${value}`)),
    ...section(
      "Tools",
      document.tools.map(({ name, range, from }) => `${name} ${range}${from ? ` (for ${from}; not checked)` : ""}`),
    ),
  ]);
  ui.printJson({ config: file, ...document, warnings: ui.warnings });
  return ExitCode.done;
}

interface Branch {
  name: string;
  upstreams: Branch[];
}

export async function tree(flags: InheritFlags & { depth?: number }, context: Context): Promise<ExitCode> {
  using inherit = await InheritContext.open(flags, context);
  const upstreams = await inherit.upstreams();
  // An upstream that many inherit from is opened once.
  const opened = new Set<Upstream>();
  const branches = (operations: Operation[], depth: number): Branch[] =>
    depth === 0 ? [] : reposIn(operations).map((repo) => {
      const upstream = upstreams.get(repo)!;
      const below = opened.has(upstream) ? [] : branches(upstream.operations, depth - 1);
      if (depth > 1) opened.add(upstream);
      return { name: upstream.name, upstreams: below };
    });
  const drawn = (list: Branch[], indent: string): Line[] =>
    list.flatMap(({ name, upstreams }, index) => {
      const isLast = index === list.length - 1;
      return [[`${indent}${isLast ? "└──" : "├──"} ${name}`], ...drawn(upstreams, indent + (isLast ? "    " : "│   "))];
    });
  const root = { name: basename(context.cwd), upstreams: branches(inherit.operations, flags.depth ?? Infinity) };
  context.ui.printAll([[root.name], ...drawn(root.upstreams, "")]);
  context.ui.printJson(root);
  return ExitCode.done;
}
