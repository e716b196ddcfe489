// How often each pass had work to do in a campaign. A pass that seldom fires is one that the fuzzer hardly tests.
import { PASSES } from "../../cdfg/passes/catalogue.js";
import type { Outcome } from "./compare.js";

/** A pass is rare if it changes fewer than this share of the kernels. */
export const RARE = 0.01;

/** Two uses of one pass differ by a name in brackets, and count as one. Floats get on lanes only with streams. */
export function passesOf(target: string): string[] {
  const names = Object.keys(PASSES).map((name) => name.replace(/ \(.*/, ""));
  return names.filter((name) => name !== "IEEE lanes" || target === "streams");
}

export class Firing {
  private readonly counts: Map<string, number>;
  private kernels = 0;

  constructor(names: string[]) {
    this.counts = new Map(names.map((name) => [name, 0]));
  }

  add({ fired }: Outcome): void {
    if (!fired?.size) return;
    this.kernels++;
    for (const [pass, count] of this.counts) this.counts.set(pass, count + Number(fired.has(pass)));
  }

  report(): string[] {
    if (this.kernels === 0) return [];
    const rows = [...this.counts].sort(([, a], [, b]) => b - a);
    const row = ([pass, count]: [string, number]) =>
      `${String(count).padStart(7)}  ${pass}${count < RARE * this.kernels ? "  (rare)" : ""}`;
    return [`Of ${this.kernels} kernels, these applied to so many:`, ...rows.map(row)];
  }
}
