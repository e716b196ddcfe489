import { spawnSync } from "node:child_process";

/** True when a test that needs `command` must be skipped. In CI nothing is skipped: the test runs and fails. */
export function lacks(command) {
  return !process.env.CI && spawnSync(command, ["--version"]).error !== undefined;
}
