// Straight-line JavaScript as a list of assignments, from which those that nothing needs are dropped.
// Code is built from our own templates and the numbers of a decoded configuration; no text of the binary gets in.

/** A variable, a whole number, or a parenthesised expression. Variables, and only they, start with `$`. */
export type Expression = string;

/** Without a `target` it is a statement that is run for its effect. */
interface Assignment {
  target: string | undefined;
  code: string;
}

export function literal(value: number): Expression {
  if (!Number.isInteger(value)) throw new Error(`${value} cannot go into generated code`);
  return value < 0 ? `(${value})` : `${value}`;
}

export function constantOf(expression: Expression): number | undefined {
  return /^\d+$/.test(expression) ? Number(expression) : undefined;
}

export class Assignments {
  private readonly list: Assignment[] = [];
  private temporaries: number = 0;
  /** What each state variable is known to hold, so that later lines can fold in what earlier ones have fixed. */
  private readonly values: Map<string, Expression> = new Map();
  /** The state variables that have been read before they were written. */
  private readonly readFirst: Set<string> = new Set();
  private readonly changed: Set<string> = new Set();

  /** Gives an expression a name, so that it is computed here and once. */
  name(expression: Expression): Expression {
    if (/^(\$t)?\d+$/.test(expression)) return expression;
    const target = `$t${this.temporaries++}`;
    this.list.push({ target, code: expression });
    return target;
  }

  effect(code: string): void {
    this.list.push({ target: undefined, code });
  }

  get(variable: string): Expression {
    let value = this.values.get(variable);
    if (value === undefined) {
      value = this.name(variable);
      this.values.set(variable, value);
      this.readFirst.add(variable);
    }
    return value;
  }

  /** Only the last value of a state variable is stored, at the end. */
  set(variable: string, value: Expression): void {
    this.values.set(variable, this.name(value));
    this.changed.add(variable);
  }

  /** Keeps only the effects and the state variables that are `needed`, and what those depend on. */
  finish(needed: (variable: string) => boolean): { body: string[]; read: string[]; written: string[] } {
    const written = [...this.changed].filter(needed);
    const stores = written.map((variable) => ({
      target: undefined,
      code: `${variable} = ${this.values.get(variable)}`,
    }));
    const live: Set<string> = new Set();
    const body: string[] = [];
    // This walks backwards, so the stores come first. A store names its state variable but does not read it.
    for (const [at, { target, code }] of [...this.list, ...stores].toReversed().entries()) {
      if (target !== undefined && !live.has(target)) continue;
      for (const used of code.match(at < stores.length ? /\$t\d+/g : /\$\w+/g) ?? []) live.add(used);
      body.push(target === undefined ? `${code};` : `const ${target} = ${code};`);
    }
    return { body: body.reverse(), read: [...this.readFirst].filter((variable) => live.has(variable)), written };
  }
}
