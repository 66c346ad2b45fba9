import { takeShare } from "./share.ts";

await takeShare(1);
