// A compiler in a worker. A compilation cannot be interrupted, so to cancel one, the worker is ended and a spare takes over.
import type { Methods, Problem, Reply } from "../messages.js";

/** compiler.js holds the worker's script as a string, since a page that is opened from a file may load no worker. */
declare const COMPILER_SCRIPT: string;

/** The compiler's own answer to a request that it could not meet. */
export class Refusal extends Error {
  readonly problems: Problem[];

  constructor(problems: Problem[]) {
    super(problems[0]?.message);
    this.problems = problems;
  }
}

export class Cancellation extends Error {}

interface Pending {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

let scriptUrl: string | undefined;
let spare: Worker | undefined;

function newWorker(): Worker {
  scriptUrl ??= URL.createObjectURL(new Blob([COMPILER_SCRIPT], { type: "text/javascript" }));
  return new Worker(scriptUrl);
}

/** Call it when there is time to spare, so that the next worker to be needed has loaded already. */
export function prepareSpare(): void {
  spare ??= newWorker();
}

export class Compiler {
  private worker: Worker | undefined;
  private readonly pending: Map<number, Pending> = new Map();
  /** The worker answers in turn, so it is idle after the last request. */
  private idle: Promise<unknown> = Promise.resolve();
  private nextId: number = 0;
  private readonly onProgress: (activity: string) => void;

  constructor(onProgress: (activity: string) => void = () => {}) {
    this.onProgress = onProgress;
  }

  get isBusy(): boolean {
    return this.pending.size > 0;
  }

  ask<Method extends keyof Methods>(
    method: Method,
    ...args: Parameters<Methods[Method]>
  ): Promise<Awaited<ReturnType<Methods[Method]>>> {
    const id = this.nextId++;
    this.worker ??= this.takeWorker();
    this.worker.postMessage({ id, method, args });
    const answer: Promise<Awaited<ReturnType<Methods[Method]>>> = new Promise((resolve, reject) =>
      this.pending.set(id, { resolve: resolve as Pending["resolve"], reject }),
    );
    this.idle = answer.catch(() => {});
    return answer;
  }

  /** Waits until every request is answered, but no longer than this. */
  idleWithin(milliseconds: number): Promise<unknown> {
    return Promise.race([this.idle, new Promise((resolve) => setTimeout(resolve, milliseconds))]);
  }

  /** An idle worker is kept, because its code has become fast by running. */
  cancel(): void {
    if (this.isBusy) this.end(new Cancellation());
  }

  private end(reason: Error): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const { reject } of this.pending.values()) reject(reason);
    this.pending.clear();
  }

  private takeWorker(): Worker {
    const worker = spare ?? newWorker();
    spare = undefined;
    worker.onmessage = ({ data }: MessageEvent<Reply>) => worker === this.worker && this.hear(data);
    worker.onerror = ({ message }) =>
      this.end(
        new Refusal([{ severity: "error", message: `the compiler stopped: ${message ?? "it could not be started"}` }]),
      );
    return worker;
  }

  private hear(reply: Reply): void {
    if ("progress" in reply) this.onProgress(reply.progress);
    else {
      const request = this.pending.get(reply.id);
      this.pending.delete(reply.id);
      if ("result" in reply) request?.resolve(reply.result);
      else request?.reject(new Refusal(reply.problems));
    }
  }
}
