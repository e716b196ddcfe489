// The code of one instruction's datapath. A state variable is named after its array and index in the TileState:
// `$words_10240` is a register, `$addresses_3` an AGU's address. `$head_0` and `$tail_0` are lane 0's FIFO positions.

import type { Instruction, MemoryAccess, Source } from "../../../tile/instruction.js";
import { memoryAddress } from "../../../tile/locations.js";
import { PP_COUNT, type TileParameters } from "../../../tile/parameters.js";
import { outputOf } from "../../../tile/sources.js";
import { reverseLowBits } from "../interpreter.js";
import { aluCode, type West } from "./alu-code.js";
import { type Assignments, constantOf, type Expression, literal } from "./assignments.js";

/** `(value + added) & mask`, where `value` has no bits outside `full`. */
function stepped(value: Expression, added: number, mask: number, full: number): Expression {
  const known = mask === 0 ? 0 : constantOf(value);
  if (known !== undefined) return literal((known + added) & mask);
  return added === 0 && mask === full ? value : `(${value} + ${literal(added)} & ${literal(mask)})`;
}

function withBase(offset: Expression, base: Expression, shift: number): Expression {
  const [knownOffset, knownBase] = [constantOf(offset), constantOf(base)];
  if (knownOffset !== undefined && knownBase !== undefined) return literal(knownOffset | (knownBase << shift));
  return knownBase === 0 ? offset : `(${offset} | ${base} << ${literal(shift)})`;
}

function reversed(address: Expression, count: number): Expression {
  const known = constantOf(address);
  if (known !== undefined) return literal(reverseLowBits(known, count));
  if (count < 2) return address;
  // A table reverses all 16 bits, a byte at a time, and the shift keeps the `count` that were lowest.
  const bytes = `reversedBytes[${address} & 255] << 8 | reversedBytes[${address} >> 8]`;
  return `(${address} & ${literal(-(2 ** count))} | (${bytes}) >> ${literal(16 - count)})`;
}

function addressCode(
  code: Assignments,
  access: MemoryAccess,
  memory: number,
  word: Expression,
  parameters: TileParameters,
): Expression {
  const { MEM_ADDR_WIDTH: width, IR_AGU_BASE_WIDTH: baseWidth } = parameters;
  const [full, fullBase] = [2 ** width - 1, 2 ** baseWidth - 1];
  if (access.load !== "no") return `(${word} >> ${literal(access.load === "low" ? 0 : 16 - width)} & ${literal(full)})`;
  code.set(
    `$bases_${memory}`,
    stepped(access.addBase ? code.get(`$bases_${memory}`) : "0", access.base, fullBase, fullBase),
  );
  const offset = stepped(access.addOffset ? code.get(`$addresses_${memory}`) : "0", access.offset, access.mask, full);
  return withBase(offset, code.get(`$bases_${memory}`), width - baseWidth);
}

function advance(code: Assignments, position: string): void {
  code.set(position, `(${code.get(position)} + 1 | 0)`);
}

/** Follows the same steps as the reference interpreter's `runDatapath`. */
export function datapathCode(code: Assignments, instruction: Instruction, parameters: TileParameters): void {
  function accessedWord(memory: number): string {
    return `words[${literal(memoryAddress(parameters, memory, 0))} + ${code.get(`$accessed_${memory}`)} | 0]`;
  }
  const fetched: Map<string, Expression> = new Map();
  function wordAt({ kind, index }: Source): Expression {
    if (kind === "output") return code.get(`$outputs_${index}`);
    const element = kind === "lane" ? `input${index}[${code.get(`$head_${index}`)}]` : accessedWord(index);
    const word = fetched.get(element) ?? code.name(element);
    fetched.set(element, word);
    return word;
  }
  for (const { from, to } of instruction.registerWrites) code.set(`$words_${to}`, wordAt(from));
  for (const { from, to } of instruction.laneWrites) {
    code.effect(`output${to}[${code.get(`$tail_${to}`)}] = ${wordAt(from)}`);
    advance(code, `$tail_${to}`);
  }
  const arriving = instruction.memories.map(({ from }) => wordAt(from));
  for (const lane of instruction.inputLanes) advance(code, `$head_${lane}`);
  for (const [memory, access] of instruction.memories.entries()) {
    const address = code.name(addressCode(code, access, memory, arriving[memory], parameters));
    code.set(`$addresses_${memory}`, address);
    code.set(`$accessed_${memory}`, reversed(address, access.reverse));
    if (access.write) code.effect(`${accessedWord(memory)} = ${arriving[memory]}`);
  }
  let east: West = { z: "0", wide: false };
  for (let pp = PP_COUNT - 1; pp >= 0; pp--) {
    const { entry, operands } = instruction.alus[pp];
    const { outputs, status, west } = aluCode(
      code,
      entry,
      operands.map((address) => code.get(`$words_${address}`)),
      east,
    );
    for (const [port, output] of outputs.entries()) code.set(`$outputs_${outputOf(pp, port)}`, output);
    code.set(`$status_${pp}`, status);
    east = west;
  }
}
