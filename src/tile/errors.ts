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

/** Narrows away `undefined` where an invariant of ours guarantees a value. */
export function required<T>(value: T | undefined | null, what: string): T {
  if (value === undefined || value === null) throw new Error(`missing ${what}`);
  return value;
}
