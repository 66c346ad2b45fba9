// The organization's teams.
export const TEAMS = [] as const;
