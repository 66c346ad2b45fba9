/** Holds the process id of the launcher that waits for the program. The program stops when that one is gone. */
export const LAUNCHER_VARIABLE = "GHORGSYNC_LAUNCHER_PID";
