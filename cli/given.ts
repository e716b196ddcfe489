// Reads what --input and --expect name, before there is a kernel to match it to.
import { asObject } from "../driver/data/inputs.js";
import { isSignalName } from "../signals/formats.js";
import type { SignalSource } from "../signals/signal.js";
import { isObject, member, parseJson, setMember } from "../support/json.js";
import { type Data, type DataObject, parseNumber } from "../support/scalars.js";
import { isFile, readText } from "./files.js";
import type { CompileFlags } from "./options.js";
import { inputFile } from "./signal-files.js";
import { UsageError } from "./terminal.js";

export interface Given {
  /** The JSON files and NAME=NUMBER arguments, merged. Later ones win. */
  data: DataObject;
  /** By variable or lane. */
  signals: Map<string, SignalSource>;
  /** What a case file, like those of the examples, says beside its data. */
  settings: Pick<CompileFlags, "entry" | "size" | "param"> & { toleranceLsb?: number };
}

/** Splits `NAME=FILE`. A name is a C path, so `data/a=b.json` is all file. */
export function splitArgument(argument: string): [name: string | undefined, file: string] {
  const [, name, file] = /^([A-Za-z_$][\w$.[\]]*)=(.+)$/s.exec(argument) ?? [];
  return name === undefined || isFile(argument) ? [undefined, argument] : [name, file];
}

/** The files that arguments of the form `[NAME=]FILE` name. */
export function filesIn(args: string[] = []): string[] {
  return args.map((argument) => inputFile(splitArgument(argument)[1]).path);
}

function merge(into: DataObject, data: DataObject): void {
  for (const [key, value] of Object.entries(data)) {
    const old = member(into, key);
    if (isObject(old) && isObject(value)) merge(old, value);
    else setMember(into, key, value);
  }
}

function numbersIn(data: Data | undefined): Record<string, number> {
  return Object.fromEntries(Object.entries(isObject(data) ? data : {}).map(([name, value]) => [name, Number(value)]));
}

/** A case file has `entry`, `input` and `expected`; what `run --json` prints has `outputs` and `cycles`. */
function readJsonFile(path: string, part: "input" | "expected", given: Given): DataObject {
  const file = asObject(parseJson(readText(path), path), path);
  const { entry, sizes, params, toleranceLsb, outputs, cycles } = file;
  if (part === "expected" && isObject(outputs) && isObject(cycles)) return outputs;
  if (typeof entry !== "string" || !isObject(file[part])) return file;
  given.settings = { entry, size: numbersIn(sizes), param: numbersIn(params) };
  if (typeof toleranceLsb === "number") given.settings.toleranceLsb = toleranceLsb;
  return file[part];
}

export function readGiven(
  args: string[] | undefined,
  part: "input" | "expected",
  flag: string = part === "input" ? "--input" : "--expect",
): Given {
  const given: Given = { data: {}, signals: new Map(), settings: {} };
  for (const [name, text] of (args ?? []).map(splitArgument)) {
    const number = isFile(text) ? undefined : parseNumber(text);
    if (name === undefined) {
      if (isSignalName(inputFile(text).path) || /\.(txt|h)$/i.test(text))
        throw new UsageError(`which variable is ${text} for?`, `write ${flag} NAME=${text}`);
      merge(given.data, readJsonFile(text, part, given));
    } else if (number !== undefined) {
      merge(
        given.data,
        asObject(
          name.split(".").reduceRight<Data>((value, key) => ({ [key]: value }), number),
          name,
        ),
      );
    } else if (given.signals.has(name)) throw new UsageError(`${flag} names '${name}' twice`);
    else given.signals.set(name, inputFile(text));
  }
  return given;
}
