import { type FleetFlags, listFleet, openFleet, showsEveryRepo } from "../../fleet/fleet.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode } from "../../ui/errors.ts";

export async function list(flags: FleetFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const fleet = await openFleet(flags, context, {}, "local");
  const listing = await listFleet(fleet, context);
  const repos = fleet.selection.select(listing.repos);
  ui.printAll(repos.map(({ name }) => [name]));
  ui.printJson({
    owner: fleet.owner.name,
    complete: showsEveryRepo(listing),
    repos: repos.map(({ security: _, hasPages: _pages, teams: _teams, properties: _properties, ...repo }) => repo),
    warnings: ui.warnings,
  });
  return ExitCode.done;
}
