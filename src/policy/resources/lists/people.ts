// Members, and the settings of the organization.
export const PEOPLE = [] as const;
