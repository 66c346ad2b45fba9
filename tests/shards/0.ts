import { takeShare } from "./share.ts";

await takeShare(0);
