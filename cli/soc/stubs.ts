// The stubs that `soc --host` makes on the spot. As the whole host program is at hand, a global that only one kernel
// names can be hidden from the host, and so stay on the tile like a static local.
import type { HostVariable, Signature } from "../../cdfg/signature.js";
import { hostFiles } from "../../driver/chip/stub.js";
import { MontiumError } from "../../support/errors.js";
import type { Binary } from "../../tile/binary.js";
import { type HostBuild, preprocessSources, requireToolchain } from "./toolchain.js";

export interface StubSource {
  binary: Binary;
  signature: Signature;
  stem: string;
  tile: number;
}

function filesOf(
  stubs: StubSource[],
  isKept: (global: HostVariable, stub: StubSource) => boolean,
): Record<string, string> {
  const files = stubs.map((stub) => {
    const { binary, signature, stem, tile } = stub;
    const variables = signature.variables.filter((variable) => !variable.declaration || isKept(variable, stub));
    return hostFiles(binary, { ...signature, variables }, stem, tile);
  });
  return Object.assign({}, ...files);
}

/** Undefined if the program cannot be preprocessed, which the build will then report. */
function namesInProgram(stubs: StubSource[], build: HostBuild): Set<string> | undefined {
  try {
    const texts = preprocessSources(requireToolchain(), { ...build, generated: filesOf(stubs, () => false) });
    return new Set(texts.flatMap((text) => text.match(/[\w$]+/g) ?? []));
  } catch (error) {
    if (error instanceof MontiumError) return undefined;
    throw error;
  }
}

export function generateStubs(stubs: StubSource[], build: HostBuild): Record<string, string> {
  const hasGlobals = stubs.some(({ signature }) => signature.variables.some(({ declaration }) => declaration));
  const named = hasGlobals ? namesInProgram(stubs, build) : undefined;
  function isShared({ address }: HostVariable, own: StubSource): boolean {
    const isElsewhere = (stub: StubSource): boolean =>
      stub !== own && stub.signature.variables.some((one) => one.address === address);
    // The host could reach it without its name through a pointer that the kernel hands out.
    const handsOutPointers = own.binary.variables.some(({ pointers }) => pointers);
    return !named || named.has(address?.slice(1) ?? "") || stubs.some(isElsewhere) || handsOutPointers;
  }
  return filesOf(stubs, isShared);
}
