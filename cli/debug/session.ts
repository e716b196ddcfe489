// `montium debug`: takes commands from a terminal, or from a script that stops at its first error.
import { createInterface } from "node:readline";
import { Debugger } from "../../sim/tile/debug/debugger.js";
import { locate } from "../../support/errors.js";
import { loadCall } from "../call.js";
import { readText } from "../files.js";
import type { CompileFlags, InputFlags } from "../options.js";
import { printFailure } from "../terminal.js";
import { COMMAND_NAMES, type Context, execute } from "./commands.js";
import { positionLines } from "./view.js";

const PROMPT = "(montium) ";

interface DebugFlags extends CompileFlags, InputFlags {
  execute?: string[];
  script?: string;
  undefined?: boolean;
  maxCycles?: number;
}

function show(lines: string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join("\n")}\n`);
}

async function runScript(
  context: Context,
  name: string,
  lines: Iterable<string> | AsyncIterable<string>,
): Promise<void> {
  let number = 0;
  for await (const line of lines) {
    number++;
    try {
      show(await execute(context, line));
    } catch (error) {
      throw locate(error, `${name}:${number}`);
    }
    if (context.finished) return;
  }
}

async function converse(context: Context): Promise<void> {
  function completer(line: string): [string[], string] {
    const word = line.split(/[\s,]/).at(-1) ?? "";
    return [(word === line ? COMMAND_NAMES : context.session.names).filter((name) => name.startsWith(word)), word];
  }
  const terminal = createInterface({ input: process.stdin, output: process.stdout, prompt: PROMPT, completer });
  terminal.on("SIGINT", () => {
    context.interrupted = true;
  });
  show([
    "Type 'help' for the commands. Enter repeats the last step, and Ctrl-C stops a run.",
    ...positionLines(context.session),
  ]);
  let repeated = "";
  terminal.prompt();
  for await (const typed of terminal) {
    const line = typed.trim() || repeated;
    repeated = /^(step|s|next|n|back|run|r|continue|c|reverse)\b/.test(line) ? line : "";
    await execute(context, line).then(show, printFailure);
    if (context.finished) break;
    terminal.prompt();
  }
  terminal.close();
}

export async function debug(files: string[], flags: DebugFlags): Promise<void> {
  const { binary, cells, laneInputs } = await loadCall(files, flags);
  const session = new Debugger(binary, cells, { laneInputs, check: flags.undefined, maxCycles: flags.maxCycles });
  const context = { session, interrupted: false, finished: false };
  if (flags.script !== undefined) await runScript(context, flags.script, readText(flags.script).split(/\r\n|\r|\n/));
  if (flags.execute && !context.finished) await runScript(context, "-e", flags.execute);
  if (flags.script !== undefined || flags.execute) return;
  if (process.stdin.isTTY) return converse(context);
  const input = createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY });
  await runScript(context, "standard input", input).finally(() => input.close());
}
