// `montium soc K.c ... --host main.c`: the kernels that a host program calls, one for each tile in order.
import { dirname, join, parse, resolve } from "node:path";
import { binaryOf } from "../../driver/run.js";
import type { Binary } from "../../tile/binary.js";
import { isFile } from "../files.js";
import { loadKernel } from "../kernel.js";
import { UsageError } from "../terminal.js";
import { stubSignature } from "./host-files.js";
import { isSource } from "./host-program.js";
import { generateStubs, type StubSource } from "./stubs.js";
import type { HostBuild } from "./toolchain.js";
import type { SocFlags } from "./types.js";

/** Host C gets a stub for each kernel in C, and the stub that `--emit-host` left beside each binary. */
export async function loadKernels(
  files: string[],
  flags: SocFlags,
  host: HostBuild,
): Promise<{ binaries: Binary[]; build: HostBuild }> {
  const [binaries, sources, includes]: [Binary[], string[], string[]] = [[], [...host.sources], [...host.includes]];
  const stubs: StubSource[] = [];
  const needsStubs = host.sources.every(isSource);
  for (const [tile, file] of files.entries()) {
    // -I and -D may be meant for the host program alone.
    const loaded = await loadKernel([file], /\.mcfg$/i.test(file) ? { ...flags, I: undefined, D: undefined } : flags);
    const binary = binaryOf(loaded.kernel);
    binaries.push(binary);
    if (!needsStubs || files.slice(0, tile).some((earlier) => resolve(earlier) === resolve(file))) continue;
    const { name } = parse(file);
    const emitted = join(dirname(file), `${name}_host.c`);
    if (sources.some((source) => resolve(source) === resolve(emitted))) includes.push(dirname(file));
    else if (loaded.sources.length > 0) {
      if (stubs.some(({ stem }) => stem === name)) throw new UsageError(`two kernel files are called ${name}`);
      stubs.push({ binary, signature: await stubSignature({ ...loaded, binary }), stem: name, tile });
    } else if (isFile(emitted)) {
      sources.push(emitted);
      includes.push(dirname(file));
    }
  }
  const build = { ...host, sources, includes };
  return { binaries, build: { ...build, generated: generateStubs(stubs, build) } };
}
