// The rule that -MD and -MMD write for make: the binary depends on its sources, their headers and its data files.
import { format, parse } from "node:path";
import type { GccFlags } from "./gcc-flags.js";

/** Undefined if no rule is asked for. */
export function dependencyPath(output: string, { MD, MMD, MF }: GccFlags): string | undefined {
  const { dir, name } = parse(output);
  return MD || MMD ? (MF ?? format({ dir, name, ext: ".d" })) : undefined;
}

function quoted(path: string): string {
  return path.replace(/(\\*)([ \t#:])/g, "$1$1\\$2").replaceAll("$", "$$$$");
}

/** `others` are the headers and data files. With -MP each gets an empty rule, so that make survives its removal. */
export function dependencyRule(output: string, sources: string[], others: string[], flags: GccFlags): string {
  const named = [...(flags.MT ?? []), ...(flags.MQ ?? []).map(quoted)];
  const targets = named.length > 0 ? named : [quoted(output)];
  const removable = [...new Set(others)].filter((path) => !sources.includes(path)).map(quoted);
  const rule = `${targets.join(" ")}: ${[...sources.map(quoted), ...removable].join(" \\\n ")}\n`;
  return rule + (flags.MP ? removable.map((path) => `${path}:\n`).join("") : "");
}
