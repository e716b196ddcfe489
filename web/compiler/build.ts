// Compiles a project as the command would, and runs one call for its report.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import type { Compilation } from "../../driver/compilation.js";
import type { CompileOptions } from "../../driver/compile.js";
import { realSamples } from "../../driver/signals.js";
import { compileForRun } from "../../driver/sizes.js";
import { normalPath } from "../../frontend/preprocess/includes.js";
import { type Mapping, mappingOf } from "../../report/mapping.js";
import { MontiumError } from "../../support/errors.js";
import type { Job } from "../messages.js";
import { optionsOf } from "../settings.js";
import { firstCall, type Inputs, inputsOf, sourceOf } from "./inputs.js";

export interface Built {
  job: Job;
  mapping: Mapping;
  /** Absent if nothing was dropped or typed. */
  inputs?: Inputs;
  notes: Diagnostic[];
}

interface BuildOptions {
  advice: boolean;
  showProgress(activity: string): void;
}

/** As under `montium run`, floats get their formats from the inputs where there are some. */
function runInputOf({ inputs }: Job): CompileOptions["runInput"] {
  if (inputs.length === 0) return "made up";
  return {
    data: {},
    signals: new Map(inputs.map((file) => [file.input, (target) => realSamples(sourceOf(file), target, [])])),
  };
}

export function compileProject(
  job: Job,
  { showProgress, addsStreamedForm }: Pick<BuildOptions, "showProgress"> & Pick<CompileOptions, "addsStreamedForm">,
): Promise<Compilation> {
  const { files, includeDirs, settings } = job.project;
  const sources = files.filter(({ isHeader }) => !isHeader).map(({ name, text }) => ({ name, text }));
  if (sources.length === 0) throw new MontiumError("there are only headers", "open them together with a .c file");
  const options: CompileOptions = {
    ...optionsOf(settings),
    includeDirs,
    addsStreamedForm,
    readInclude: (path) => files.find(({ name }) => normalPath(name) === path)?.text,
    runInput: runInputOf(job),
    progress: (activity) => showProgress(`Compiling: ${activity}`),
  };
  return compileForRun(sources, options, { lengthOf: () => undefined });
}

export async function build(job: Job, options: BuildOptions): Promise<Built> {
  const compilation = await compileProject(job, options);
  options.showProgress("Running on the tile");
  const notes = [...compilation.notes];
  const inputs = inputsOf(compilation, job, notes);
  const mapping = mappingOf(compilation, inputs && firstCall(inputs), { advice: options.advice });
  return { job, mapping, inputs, notes };
}
