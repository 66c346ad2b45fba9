/** What a sync does to a clone after the fetch. */
export const UPDATE_MODES = ["default-branch", "current-branch", "fetch-only"] as const;

export type UpdateMode = typeof UPDATE_MODES[number];
