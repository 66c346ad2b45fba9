// The organization's teams.
import { orgTeams } from "../org_teams.ts";
import { teamMembers } from "../team_members.ts";

export const TEAMS = [orgTeams, teamMembers] as const;
