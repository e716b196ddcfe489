// A register can only be read through its ALU. These are the settings that hand a word from a file to an output.
import { type AluSetting, aluSetting } from "../../tile/alu-setting.js";
import type { AluEntry } from "../../tile/configuration.js";

export interface PassThrough {
  setting: AluSetting;
  /** 0 for out1, 1 for out2. */
  port: number;
}

function passesFrom(file: number): PassThrough[] {
  const operand = file % 2 === 0 ? "first" : "second";
  const upper: Partial<AluEntry> = file < 2 ? { fu1: operand } : { fu2: operand };
  const levelTwo: Partial<AluEntry> =
    file < 2 ? { w: "x", x: file === 0 ? "a" : "b" } : { w: "y", y: file === 2 ? "c" : "d" };
  const ways: [AluEntry["out1"], Partial<AluEntry>][] = [
    ["fu3", { ...upper, fu3: file < 2 ? "first" : "second" }],
    ["fu4", { ...upper, fu4: file < 2 ? "second" : "first" }],
    ["sum", { ...levelTwo, mode: "integer", east: "ignore", m: "zero" }],
  ];
  return ways.flatMap(([output, fields]) => [
    { setting: aluSetting({ ...fields, out2: output }), port: 1 },
    { setting: aluSetting({ ...fields, out1: output }), port: 0 },
  ]);
}

/** By file, A to D. */
export const PASS_THROUGHS: PassThrough[][] = [0, 1, 2, 3].map(passesFrom);
