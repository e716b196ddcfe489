// gcc's flags, so that a Makefile can pass its CFLAGS. This file loads at start-up, so it imports nothing heavy.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { PreprocessorFlags } from "../frontend/preprocess/includes.js";
import { standardDirectives } from "../frontend/preprocess/standards.js";

export interface GccFlags {
  U?: string[];
  include?: string[];
  isystem?: string[];
  std?: string;
  /** What follows each -W. */
  W?: string[];
  w?: boolean;
  MD?: boolean;
  MMD?: boolean;
  MP?: boolean;
  MF?: string;
  MT?: string[];
  MQ?: string[];
}

/** Flags that cannot change what a kernel computes here: debugging, the host's code generation, and what is so anyway. */
const WITHOUT_EFFECT = new RegExp(
  `^-(g.*|c|pipe|pedantic(-errors)?|m(arch|tune|cpu)=.*|f(no-)?(${[
    "pic|pie|PIC|PIE|lto(=.*)?|common|builtin|strict-aliasing|omit-frame-pointer|stack-protector.*|visibility=.*",
    "(function|data)-sections|unroll-loops|inline-functions|tree-vectorize|fast-math|math-errno|diagnostics-.*",
  ].join("|")})|funsigned-char|fno-signed-char)$`,
);
/** The option parser wants two dashes before a word. A value may follow at once, as in `-isystem/opt/dsp`. */
const WORD_FLAG = /^-(?:(MM?D|MP)|(include|isystem|M[FTQ])(.*)|(std)=(.+))$/s;

function respelt(word: string): string[] {
  if (word.startsWith("-Wp,")) {
    const [first, ...rest] = word.split(",").slice(1);
    // For the preprocessor itself, -MD takes the name of the file.
    return [first, ...(/^-MM?D$/.test(first) && rest.length > 0 ? ["-MF"] : []), ...rest].flatMap(respelt);
  }
  if (WITHOUT_EFFECT.test(word) || word === "-W") return [];
  if (word === "-ansi") return ["--std=c90"];
  const [name, value] = (WORD_FLAG.exec(word) ?? []).slice(1).filter(Boolean);
  return name === undefined ? [word] : [value === undefined ? `--${name}` : `--${name}=${value}`];
}

/** The arguments in the spelling of the option parser. An option's value is left alone, as in `--arg -g`. */
function respell(command: Command, words: string[]): string[] {
  const takesValue = (word: string | undefined): boolean =>
    command.options.some(({ short, long, required }) => required && word !== undefined && [short, long].includes(word));
  const result: string[] = [];
  for (const [at, word] of words.entries()) {
    if (takesValue(result.at(-1))) result.push(word);
    else if (word === "--") return [...result, ...words.slice(at)];
    else if (word === "-O" && !/^[0-3s]$/.test(words[at + 1])) result.push("-O1");
    else result.push(...respelt(word));
  }
  return result;
}

export function preprocessorFlagsOf({ U, include, isystem, std }: GccFlags): PreprocessorFlags {
  return { undefines: U, forcedIncludes: include, systemDirs: isystem, standard: std };
}

/** For building a host program. */
export function searchOptionsOf(flags: GccFlags & { I?: string[]; D?: Record<string, string> }): {
  includes: string[];
  defines: Record<string, string>;
  flags: PreprocessorFlags;
} {
  return { includes: flags.I ?? [], defines: flags.D ?? {}, flags: preprocessorFlagsOf(flags) };
}

/** The same flags for a real gcc. They go before its -D. */
export function gccArguments({ undefines, forcedIncludes, systemDirs, standard }: PreprocessorFlags = {}): string[] {
  return [
    ...(standard === undefined ? [] : [`-std=${standard.replace("23", "2x")}`]),
    ...(undefines ?? []).map((name) => `-U${name}`),
    ...(systemDirs ?? []).flatMap((folder) => ["-isystem", folder]),
    ...(forcedIncludes ?? []).flatMap((path) => ["-include", path]),
  ];
}

function standard(name: string): string {
  if (standardDirectives(name)) return name;
  throw new InvalidArgumentError("It must be a standard of C, such as c99, gnu11 or c17.");
}

export function addGccOptions(command: Command): Command {
  const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  const options = [
    new Option("-U <name>").argParser(collect),
    new Option("-W <warning>").argParser(collect),
    new Option("-w"),
    new Option("--std <standard>").argParser(standard),
    new Option("--MF <file>"),
    ...["include", "isystem", "MT", "MQ"].map((name) => new Option(`--${name} <name>`).argParser(collect)),
    ...["MD", "MMD", "MP"].map((name) => new Option(`--${name}`)),
  ];
  for (const option of options) command.addOption(option.hideHelp());
  // The last word on a macro counts. The preprocessor takes every -U before the -D that are left.
  command.on("option:U", (name: string) => {
    const defines: Record<string, string> = command.getOptionValue("D") ?? {};
    for (const macro of Object.keys(defines)) if (macro.split("(")[0] === name) delete defines[macro];
  });
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => parseOptions(respell(command, words));
  return command.addHelpText(
    "after",
    "\nAs in gcc:\n  -U, -include, -isystem, -std=, -g, -W..., -Werror, -w, -MD, -MMD, -MF, -MT, -MQ, -MP",
  );
}
