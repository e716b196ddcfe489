// The compiler's worker. It answers the page's requests in turn, and keeps the last kernel that it compiled.
import { Parser } from "web-tree-sitter";
import { loadParser } from "../../frontend/syntax/parser.js";
import { loadGraphviz } from "../../report/page/explorer.js";
import { STAGE_DUMPS } from "../../report/stages.js";
import { required } from "../../support/errors.js";
import { encodeBinary } from "../../tile/binary-file.js";
import type { Methods, Reply, Request } from "../messages.js";
import { advised } from "./advice.js";
import { type Built, build, compileProject } from "./build.js";
import { compiled } from "./compiled.js";
import { problemsIn } from "./problems.js";
import { type Recording, record } from "./recording.js";
import { checked, outputFile } from "./signals.js";
import { Stepper } from "./stepper.js";

const PROGRESS_INTERVAL_MS = 200;

let built: Built | undefined;
let recording: Recording | undefined;
let stepper: Stepper | undefined;
let progressDue = 0;

function reply(message: Reply): void {
  postMessage(message);
}

function showProgress(progress: string): void {
  if (performance.now() < progressDue) return;
  progressDue = performance.now() + PROGRESS_INTERVAL_MS;
  reply({ progress });
}

function kernel(): Built {
  return required(built, "compiled kernel");
}

const METHODS: Methods = {
  async compile(job) {
    [built, recording, stepper] = [undefined, undefined, undefined];
    built = await build(job, { advice: false, showProgress });
    return compiled(built);
  },
  advise: async (job) => advised(await build(job, { advice: true, showProgress })),
  check() {
    recording = record(kernel(), showProgress);
    return checked(kernel(), recording);
  },
  frame(cycle, format) {
    stepper ??= new Stepper(kernel().mapping);
    return stepper.frame(cycle, format);
  },
  dump: (stage) => required(STAGE_DUMPS.get(stage), "stage")(kernel().mapping.compilation),
  async binary() {
    // The page shows only the block form, so the streamed one is not mapped until it is saved.
    const { binary } = await compileProject(kernel().job, { showProgress, addsStreamedForm: true });
    return { name: `${binary.name}.mcfg`, bytes: encodeBinary(binary), problems: [] };
  },
  output: (name, extension) => outputFile(kernel(), required(recording, "run"), name, extension),
};

async function answer({ id, method, args }: Request, loading: Promise<unknown>): Promise<void> {
  try {
    await loading;
    reply({ id, result: await Reflect.apply(METHODS[method], undefined, args) });
  } catch (error) {
    reply({ id, problems: problemsIn(error) });
  }
}

/** The bundle hands over the WebAssembly of the parser and of C's grammar, so that nothing is fetched. */
export function startWorker(parser: Uint8Array, grammar: Uint8Array): void {
  const loading = Promise.all([
    Parser.init({ wasmBinary: parser, locateFile: (name: string) => name }).then(() => loadParser(grammar)),
    loadGraphviz(),
  ]);
  let queue: Promise<void> = Promise.resolve();
  addEventListener("message", ({ data }: MessageEvent<Request>) => {
    queue = queue.then(() => answer(data, loading));
  });
}
