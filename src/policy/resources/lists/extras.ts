// Properties, Pages, autolinks, deploy keys and milestones.
export const EXTRAS = [] as const;
