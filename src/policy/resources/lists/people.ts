// Members, and the settings of the organization.
import { members } from "../members.ts";
import { orgSettings } from "../org_settings.ts";

export const PEOPLE = [orgSettings, members] as const;
