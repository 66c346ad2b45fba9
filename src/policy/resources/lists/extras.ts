// Properties, Pages, autolinks, deploy keys and milestones.
import { autolinks } from "../autolinks.ts";
import { deployKeys } from "../deploy_keys.ts";
import { milestones } from "../milestones.ts";
import { orgProperties } from "../org_properties.ts";
import { pages } from "../pages.ts";
import { properties } from "../properties.ts";

export const EXTRAS = [orgProperties, milestones, autolinks, deployKeys, pages, properties] as const;
