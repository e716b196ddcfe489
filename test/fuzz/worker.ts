// A child process of the fuzzer. It tries or shrinks the kernels that it is sent, and may be killed if one hangs.
import { type Checks, compareKernels, type Outcome } from "./compare.js";
import { generate, type Kernel, type Style } from "./generate.js";
import { shrink } from "./shrink.js";

export interface Job {
  kernels: [Style, number][];
  checks: Checks;
  /** Shrink the one kernel, with at most this many tries. */
  shrinkTries?: number;
}

export type Reply = { starting: number } | { outcomes: Outcome[]; isLast: boolean };

const send = (reply: Reply) => process.send(reply);

async function shrinkFailure(kernel: Kernel, checks: Checks, tries: number): Promise<void> {
  const [{ failure }] = await compareKernels([kernel], checks);
  const isEarly = ["frontend", "interpreter", "gcc"].includes(failure?.stage);
  const needsGcc = /gcc|accuracy|reference/.test(failure?.group) && failure.stage !== "chip";
  const needed: Checks = { ...checks, gcc: checks.gcc && needsGcc, target: isEarly ? "none" : checks.target };
  async function stillFails(candidate: Kernel): Promise<boolean> {
    const outcomes = await compareKernels([candidate], needed, ({ seed }) => send({ starting: seed }));
    if (outcomes[0].failure?.group !== failure.group) return false;
    send({ outcomes, isLast: false });
    return true;
  }
  if (failure) await shrink(kernel, stillFails, tries);
  send({ outcomes: [], isLast: true });
}

process.on("message", async ({ kernels, checks, shrinkTries }: Job) => {
  const generated = kernels.map(([style, seed]) => generate(style, seed));
  if (shrinkTries) await shrinkFailure(generated[0], checks, shrinkTries);
  else
    send({ outcomes: await compareKernels(generated, checks, ({ seed }) => send({ starting: seed })), isLast: true });
});
