// Measures designs on worker threads, each design only once.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { SourceFile } from "../../cdfg/diagnostics.js";
import type { Design, Point } from "../../report/explore/designs.js";
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { DataObject } from "../../support/scalars.js";
import type { CompileFlags } from "../options.js";

/** The compiler recurses as deeply on a worker as on the main thread. */
const STACK_MB = 8;

/** What is the same for every design. */
export interface Task {
  sources: SourceFile[];
  flags: CompileFlags;
  /** By variable, so that unsized pointers get the same lengths everywhere. */
  cellCounts: Map<string, number>;
  input: DataObject;
}

export interface Pool {
  measure(designs: Design[]): Promise<Point[]>;
  /** Every design so far, in the order in which it was asked for. */
  points: Point[];
  close(): Promise<unknown>;
}

function keyOf({ parameters, clock }: Design): string {
  return `${Object.values(parameters)} ${clock}`;
}

export function startPool(task: Task, jobs: number, progress: (done: number) => void): Pool {
  const workers: Worker[] = [];
  const known = new Map<string, Point>();
  const points: Point[] = [];
  async function work(index: number, queue: Design[]): Promise<void> {
    for (let design = queue.shift(); design; design = queue.shift()) {
      const options = { workerData: task, resourceLimits: { stackSizeMb: STACK_MB } };
      workers[index] ??= new Worker(new URL("./worker.js", import.meta.url), options);
      workers[index].postMessage(design);
      const [point] = await once(workers[index], "message");
      known.set(keyOf(design), point);
      progress(known.size);
    }
  }
  async function measure(designs: Design[]): Promise<Point[]> {
    const pointOf = (design: Design): Point => required(known.get(keyOf(design)), "measurement");
    const fresh = [...new Map(designs.map((design) => [keyOf(design), design])).values()].filter(
      (design) => !known.has(keyOf(design)),
    );
    const queue = [...fresh];
    await Promise.all(upTo(jobs, (index) => work(index, queue)));
    points.push(...fresh.map(pointOf));
    return designs.map(pointOf);
  }
  return { measure, points, close: () => Promise.all(workers.map((worker) => worker.terminate())) };
}
