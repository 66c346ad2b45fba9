import { area as extras } from "./extras.ts";
import { area as people } from "./people.ts";
import { area as secrets } from "./secrets.ts";
import { area as select } from "./select.ts";
import { area as teams } from "./teams.ts";

export const AREAS = [people, teams, secrets, extras, select];
