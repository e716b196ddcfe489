// Assembly text as statements, one to a line, that hand out their tokens and can point at one in an error.
import { MontiumError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";

const MAX_TEXT_LENGTH = 2 ** 26;
/** A string, a number or word, a comment, or any other one character. Commas count as space. */
const TOKEN = /"(?:[^"\\]|\\[\s\S]){0,65536}"|[+-]?[\w.]+|;[\s\S]*|[^\s,]/g;
const NUMBER = /^[+-]?(\d{1,24}|0x[\da-f]{1,20})$/i;

export interface Token {
  text: string;
  line: number;
  column: number;
}

export class AssemblyError extends MontiumError {
  readonly token: Token;

  constructor(message: string, token: Token, help?: string) {
    super(message, help);
    this.token = token;
  }
}

export function isIdentifier(text: string): boolean {
  return /^[A-Za-z_]\w*$/.test(text);
}

export class Statement {
  private readonly tokens: Token[];
  private position: number = 0;

  constructor(tokens: Token[]) {
    this.tokens = tokens;
  }

  get ended(): boolean {
    return this.position === this.tokens.length;
  }

  /** The token that was taken last. */
  get last(): Token {
    return this.tokens[Math.max(0, this.position - 1)];
  }

  peek(ahead: number = 0): string {
    return this.tokens[this.position + ahead]?.text ?? "";
  }

  /** Blames the token that was taken last. */
  fail(message: string, help?: string): never {
    throw new AssemblyError(message, this.last, help);
  }

  expected(what: string, help?: string): never {
    this.fail(`expected ${what}, not '${this.last.text}'`, help);
  }

  take(what: string): string {
    if (this.ended) this.fail(`expected ${what} after this`);
    return this.tokens[this.position++].text;
  }

  accept(text: string): boolean {
    if (this.peek() !== text) return false;
    this.position++;
    return true;
  }

  expect(text: string): void {
    if (this.take(`'${text}'`) !== text) this.expected(`'${text}'`);
  }

  end(): void {
    if (!this.ended) this.fail(`unexpected '${this.take("")}'`);
  }

  /** Reads items until the line ends. */
  all<T>(item: () => T): T[] {
    const items: T[] = [];
    while (!this.ended) items.push(item());
    return items;
  }

  oneOf<const T extends string>(what: string, values: readonly T[]): T {
    const text = this.take(what) as T;
    if (!values.includes(text)) this.expected(what, didYouMean(text, values) ?? `the choices are ${values.join(", ")}`);
    return text;
  }

  bigNumber(what: string): bigint {
    const text = this.take(what);
    if (!NUMBER.test(text)) this.expected(what);
    return BigInt(text.replace(/^[+-]/, "")) * (text.startsWith("-") ? -1n : 1n);
  }

  number(what: string, least: number = 0, greatest: number = 2 ** 31 - 1): number {
    const value = Number(this.bigNumber(what));
    if (value < least || value > greatest) this.fail(`${what} must be from ${least} to ${greatest}`);
    return value;
  }

  /** `= NUMBER`, after the key that was just taken. */
  value(least?: number, greatest?: number): number {
    const key = `'${this.last.text}'`;
    this.expect("=");
    return this.number(`the value of ${key}`, least, greatest);
  }

  /** A word such as `gb3`. Returns its number less `first`. */
  numbered(prefix: string, first: number, count: number): number {
    const what = `${prefix}${first} to ${prefix}${first + count - 1}`;
    const text = this.take(what);
    const index =
      text.startsWith(prefix) && /^\d+$/.test(text.slice(prefix.length))
        ? Number(text.slice(prefix.length)) - first
        : -1;
    if (index < 0 || index >= count) this.expected(what);
    return index;
  }

  /** An identifier, or any text in double quotes with JSON's escapes. */
  name(what: string): string {
    const text = this.take(what);
    if (isIdentifier(text)) return text;
    try {
      if (text.startsWith('"')) return JSON.parse(text);
    } catch {
      this.fail("this string is not closed, or has a bad escape");
    }
    this.expected(what);
  }
}

/** The inverse of `Statement.name`. Control characters are escaped, so that they cannot steer a terminal. */
export function nameText(name: string): string {
  if (isIdentifier(name)) return name;
  return JSON.stringify(name).replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function* statementsOf(text: string): Generator<Statement> {
  if (text.length > MAX_TEXT_LENGTH)
    throw new MontiumError(`the assembly is longer than ${MAX_TEXT_LENGTH} characters`);
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const tokens = Array.from(line.matchAll(TOKEN), (match) => ({
      text: match[0],
      line: index + 1,
      column: match.index + 1,
    }));
    if (tokens.at(-1)?.text.startsWith(";")) tokens.pop();
    if (tokens.length > 0) yield new Statement(tokens);
  }
}
