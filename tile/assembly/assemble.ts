// Assembly text to a binary. docs/binary.md describes the language.

import { MontiumError } from "../../support/errors.js";
import { emptyConfiguration } from "../address-map.js";
import type { Binary } from "../binary.js";
import type { AluEntry, Configuration } from "../configuration.js";
import { checkHeights } from "../configuration-words.js";
import { resolveParameters } from "../resolve-parameters.js";
import { MAX_CONFIGURATIONS, validateBinary } from "../validate.js";
import { type Actions, noActions, parseAction, startsAction } from "./actions.js";
import { DATA_STATEMENTS } from "./data.js";
import { allocateEntries, fillDontCares } from "./entries.js";
import { parseAluField } from "./operands.js";
import { MNEMONICS, type ParsedLine, parseLine } from "./sequencer.js";
import { parseStreamed, type StreamedText, withStreamedForm } from "./streamed-form.js";
import { parseTableEntry, TABLE_KEYWORDS, type TableContext } from "./tables.js";
import { AssemblyError, isIdentifier, type Statement, statementsOf, type Token } from "./tokens.js";

const KEYWORDS = [
  "kernel",
  "parameter",
  "setting",
  "configuration",
  "streamed",
  ...Object.keys(DATA_STATEMENTS),
  ...TABLE_KEYWORDS,
];

/** A configuration that is being read. */
interface Draft {
  configuration: Configuration;
  lines: (ParsedLine & { token: Token; actions?: Actions })[];
  labels: Map<string, number>;
}

interface Assembly {
  binary: Binary;
  settings: TableContext["settings"];
  draft: Draft | undefined;
  streamed?: StreamedText;
  /** Something has been read that depends on the parameters. */
  started: boolean;
}

/** Gives a MontiumError that has no place yet that of a token. */
function blaming(token: () => Token, action: () => void): void {
  try {
    action();
  } catch (error) {
    const placeless = error instanceof MontiumError && !(error instanceof AssemblyError);
    throw placeless ? new AssemblyError(error.message, token(), error.help) : error;
  }
}

function finishDraft({ binary, draft }: Assembly): void {
  if (!draft) return;
  const { configuration, lines, labels } = draft;
  for (const { line, target, complete, actions, token } of lines) {
    if (target) {
      const at = labels.get(target.text);
      if (at === undefined) throw new AssemblyError(`this configuration has no label '${target.text}'`, target);
      Object.assign(line.instruction, { target: at });
    }
    configuration.lines.push(line);
    if (complete) continue;
    blaming(
      () => token,
      () => {
        Object.assign(line, allocateEntries(configuration, actions ?? noActions(), binary.parameters));
        checkHeights(configuration, binary.parameters);
      },
    );
  }
  fillDontCares(configuration);
  binary.configurations.push(configuration);
  binary.debug.lineSources.push(lines.map(({ sources }) => sources));
}

function draftOf(statement: Statement, { draft }: Assembly): Draft {
  return draft ?? statement.fail("this belongs in a configuration", "put a line 'configuration' before it");
}

function parseSequencerLine(statement: Statement, assembly: Assembly): void {
  const { lines, labels } = draftOf(statement, assembly);
  const { parameters } = assembly.binary;
  if (statement.peek(1) === ":") {
    const label = statement.take("a label");
    if (!isIdentifier(label)) statement.expected("a label");
    if (labels.has(label)) statement.fail(`the label '${label}' is defined twice`);
    labels.set(label, lines.length);
    statement.expect(":");
    if (statement.ended) return;
  }
  if (lines.length === parameters.IM_SEQ_HEIGHT)
    statement.fail(`this is one line too many: IM_SEQ_HEIGHT is ${lines.length}`);
  const token = statement.last;
  lines.push({ ...parseLine(statement, parameters), token });
}

function parseSetting(statement: Statement, { settings }: Assembly): void {
  const name = statement.name("the setting's name");
  const entry: Partial<AluEntry> = {};
  statement.expect(":");
  while (!statement.ended) parseAluField(statement, entry, settings);
  settings.set(name, entry);
}

function parseDirective(statement: Statement, assembly: Assembly, context: TableContext): void {
  const { binary } = assembly;
  const keyword = statement.oneOf("a statement", [...KEYWORDS, ...MNEMONICS]);
  if (keyword === "kernel") binary.name = statement.name("the kernel's name");
  else if (keyword === "setting") parseSetting(statement, assembly);
  else if (keyword === "streamed") assembly.streamed = parseStreamed(statement, assembly.streamed);
  else if (keyword === "parameter") {
    if (assembly.started) statement.fail("parameters must come before variables, constants and configurations");
    const name = statement.name("a parameter's name");
    binary.parameters = resolveParameters({ ...binary.parameters, [name]: statement.value() });
  } else if (keyword === "configuration") {
    finishDraft(assembly);
    const count = binary.configurations.length;
    if (count === MAX_CONFIGURATIONS) statement.fail(`a binary has at most ${MAX_CONFIGURATIONS} configurations`);
    if (!statement.ended && statement.number("its number") !== count) statement.expected(`configuration ${count} next`);
    assembly.draft = { configuration: emptyConfiguration(), lines: [], labels: new Map() };
  } else if (keyword in DATA_STATEMENTS) DATA_STATEMENTS[keyword](statement, binary);
  else parseTableEntry(keyword, statement, draftOf(statement, assembly).configuration, context);
  assembly.started ||= !["kernel", "setting", "parameter"].includes(keyword);
}

function parseStatement(statement: Statement, assembly: Assembly): void {
  const context = { parameters: assembly.binary.parameters, settings: assembly.settings };
  const first = statement.peek();
  if (statement.peek(1) === ":" || MNEMONICS.some((mnemonic) => mnemonic === first))
    parseSequencerLine(statement, assembly);
  else if (startsAction(first)) {
    const line = draftOf(statement, assembly).lines.at(-1);
    if (!line || line.complete)
      statement.fail("this belongs under a sequencer line that has neither 'freeze' nor 'use'");
    line.actions ??= noActions();
    parseAction(statement, line.actions, context);
  } else parseDirective(statement, assembly, context);
  statement.end();
}

/** Throws an AssemblyError for a fault at one token, and a MontiumError for one in the whole. */
export function assemble(text: string): Binary {
  const binary: Binary = {
    name: "kernel",
    parameters: resolveParameters(),
    configurations: [],
    constants: [],
    variables: [],
    lanes: [],
    debug: { sourceLines: [], lineSources: [], locals: [] },
  };
  const assembly: Assembly = { binary, settings: new Map(), draft: undefined, started: false };
  for (const statement of statementsOf(text))
    blaming(
      () => statement.last,
      () => parseStatement(statement, assembly),
    );
  if (!assembly.draft) throw new MontiumError("there is no 'configuration'");
  finishDraft(assembly);
  validateBinary(binary);
  return withStreamedForm(binary, assembly.streamed);
}
