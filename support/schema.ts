// Checks JSON that users wrote against a Valibot schema, and turns the first fault into an error with help.
import { createRequire } from "node:module";
import type * as Valibot from "valibot";
import { MontiumError } from "./errors.js";
import { didYouMean } from "./suggest.js";

export type Schema<Output> = Valibot.GenericSchema<unknown, Output>;
export type SchemaIssue = Valibot.BaseIssue<unknown>;

/** A schema's message is one string, so its help travels behind this character. */
const HELP_MARK = "\0";

/** Most commands read no such file, so the library is loaded only when the first schema is built. */
export function schemaLibrary(): typeof Valibot {
  return createRequire(import.meta.url)("valibot");
}

export function withHelp(message: string, help: string | undefined): string {
  return help === undefined ? message : message + HELP_MARK + help;
}

/** Any JSON object. Valibot's own object schemas take an array too. */
export function anyObject(message: string): Schema<Record<string, unknown>> {
  const isObject = (data: unknown): boolean => typeof data === "object" && data !== null && !Array.isArray(data);
  return schemaLibrary().custom<Record<string, unknown>>(isObject, message);
}

function isUnknownKey(issue: SchemaIssue): boolean {
  return issue.type === "strict_object" && issue.expected === "never";
}

/** An object with no keys but those of `entries`. An unknown key is answered with the closest known one. */
export function onlyKeys<Entries extends Valibot.ObjectEntries>(
  entries: Entries,
  unknown: (key: string) => string,
  missing: (key: string) => string = (key) => `'${key}' is missing`,
): Valibot.StrictObjectSchema<Entries, (issue: SchemaIssue) => string> {
  const known = Object.keys(entries);
  return schemaLibrary().strictObject(entries, (issue: SchemaIssue): string => {
    const key = String(issue.path?.at(-1)?.key);
    if (!isUnknownKey(issue)) return missing(key);
    return withHelp(unknown(key), didYouMean(key, known) ?? `there are ${known.join(", ")}`);
  });
}

/** The data with its defaults filled in. `help` serves the faults that bring none of their own. */
export function conform<Output>(schema: Schema<Output>, data: unknown, help?: string): Output {
  const result = schemaLibrary().safeParse(schema, data);
  if (result.success) return result.output;
  // A misspelt key also leaves the right one missing, and the misspelling is what the user needs to hear of.
  const issue = result.issues.find(isUnknownKey) ?? result.issues[0];
  const [message, ownHelp] = issue.message.split(HELP_MARK);
  throw new MontiumError(message, ownHelp ?? help);
}
