/** A rejected input or a failed run. Its message is written for the user; any other exception is our bug. */
export class MontiumError extends Error {
  override readonly name: string = "MontiumError";
  /** What the user can do about it. */
  readonly help: string | undefined;

  constructor(message: string, help?: string) {
    super(message);
    this.help = help;
  }
}

/** What was asked for is wrong in a way that the option parser cannot see. The command's exit status is 2. */
export class UsageError extends MontiumError {
  override readonly name: string = "UsageError";
}

/** A message for the user, with what can be done about it. */
export interface Note {
  severity: "error" | "warning" | "note";
  message: string;
  help?: string;
}

/** Puts a place, such as a file and line, in front of a MontiumError's message. Other errors are left as they are. */
export function locate(error: unknown, place: string): unknown {
  return error instanceof MontiumError ? new MontiumError(`${place}: ${error.message}`, error.help) : error;
}

/** Runs `action`, and says where it was if it fails. */
export function locating<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw locate(error, place);
  }
}

/** Narrows away `undefined` where an invariant of ours guarantees a value. */
export function required<T>(value: T | undefined | null, what: string): T {
  if (value === undefined || value === null) throw new Error(`missing ${what}`);
  return value;
}
