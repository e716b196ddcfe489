// A running harness. The host is synchronous, and Node's own pipes to a child are not, so they talk through named pipes.
import { execFileSync, spawn } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Answer, decodeAnswer, encodeRequest, type Request, SIZE_WORDS } from "../../rtl/harness.js";
import { MontiumError } from "../../support/errors.js";

interface Pipe {
  reader: number;
  writer: number;
}

/** The pipe has no name on disk once this returns. */
function openPipe(): Pipe {
  const folder = mkdtempSync(join(tmpdir(), "montium-pipe-"));
  try {
    const path = join(folder, "pipe");
    execFileSync("mkfifo", [path]);
    // Opening one end would wait for the other, unless the pipe is already open both ways.
    const both = openSync(path, "r+");
    const pipe = { reader: openSync(path, "r"), writer: openSync(path, "w") };
    closeSync(both);
    return pipe;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export class HarnessProcess {
  private readonly program: string;
  private readonly requests: number;
  private readonly answers: number;
  private readonly onWaveform: ((text: string) => void) | undefined;

  constructor(program: string, onWaveform?: (text: string) => void) {
    const [requests, answers] = [openPipe(), openPipe()];
    const child = spawn(program, [], { stdio: [requests.reader, answers.writer, "inherit"] });
    // A program that cannot start shows as one that does not answer.
    child.on("error", () => {}).unref();
    closeSync(requests.reader);
    closeSync(answers.writer);
    this.program = program;
    this.requests = requests.writer;
    this.answers = answers.reader;
    this.onWaveform = onWaveform;
  }

  clock(request: Request): Answer {
    try {
      writeFileSync(this.requests, encodeRequest(request));
    } catch {
      throw this.failure();
    }
    const [answerWords, waveformBytes] = this.readWords(SIZE_WORDS);
    const answer = decodeAnswer(this.readWords(answerWords));
    if (waveformBytes > 0) this.onWaveform?.(new TextDecoder().decode(this.readBytes(waveformBytes)));
    return answer;
  }

  /** The harness ends when its input does, which is also what happens if this process dies. */
  close(): void {
    closeSync(this.requests);
    closeSync(this.answers);
  }

  private readWords(count: number): Int32Array {
    return new Int32Array(this.readBytes(count * Int32Array.BYTES_PER_ELEMENT).buffer);
  }

  private readBytes(count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count; ) {
      const more = readSync(this.answers, bytes, filled, count - filled, null);
      if (more === 0) throw this.failure();
      filled += more;
    }
    return bytes;
  }

  private failure(): MontiumError {
    const help = `if that happens again, delete ${this.program}, and it will be built anew`;
    return new MontiumError("the Verilated tile has stopped answering", help);
  }
}
