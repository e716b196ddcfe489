// Speed, memory and threads of `montium noc`. After a build, run: npx tsx bench/noc.ts [PATH TO BOOKSIM]
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const ROUNDS = 5;
const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const mesh = inProject("examples/noc/mesh8x8.cfg");
const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error("KiB",process.resourceUsage().maxRSS))';

interface Run {
  readonly stdout: string;
  readonly wall: number;
  readonly cpu: number;
  readonly megabytes: number;
}

function timed(...command: string[]): Run {
  const script = 'TIMEFORMAT="took %R %U %S"; time "$@"';
  const { stdout, stderr } = spawnSync("bash", ["-c", script, "bash", ...command], { encoding: "utf8" });
  const [wall, user, system] = (/took (.*)/.exec(stderr)?.[1] ?? "").split(" ").map(Number);
  return { stdout, wall, cpu: user + system, megabytes: Number(/KiB (\d+)/.exec(stderr)?.[1]) / 1024 };
}

function montium(...words: string[]): Run & { readonly cycles: number } {
  const run = timed(
    process.execPath,
    "--import",
    REPORT_MEMORY,
    inProject("dist/cli/main.js"),
    "noc",
    mesh,
    ...words,
    "--json",
  );
  return { ...run, cycles: JSON.parse(run.stdout).cycles };
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Cycles for each second of the whole process's CPU time, start-up included. The rounds alternate, to share the noise. */
function speed(booksim: string | undefined): void {
  const cases = [
    ["sample_period=20000"],
    ["sample_period=500000"],
    ["sample_period=500000", "random_streams=per_node"],
  ];
  const rounds = Array.from({ length: ROUNDS }, () => {
    const peer = booksim === undefined ? undefined : timed(booksim, mesh);
    const peerRate = peer && Number(/Time taken is (\d+)/.exec(peer.stdout)?.[1]) / peer.cpu;
    return { peerRate, runs: cases.map((settings) => montium(...settings)) };
  });
  if (booksim !== undefined)
    console.log(`BookSim: ${median(rounds.map(({ peerRate }) => peerRate ?? 0)).toFixed(0)} cycles/s`);
  for (const [index, settings] of cases.entries()) {
    const rates = rounds.map(({ runs }) => runs[index].cycles / runs[index].cpu);
    const ratios = rates.map((rate, round) => rate / (rounds[round].peerRate ?? Number.NaN));
    const spread = `${Math.min(...ratios).toFixed(1)} to ${Math.max(...ratios).toFixed(1)}`;
    const versus = booksim === undefined ? "" : `, ${median(ratios).toFixed(1)} times BookSim (${spread})`;
    console.log(`${settings.join(" ")}: ${median(rates).toFixed(0)} cycles/s${versus}`);
  }
}

function largeMesh(): void {
  const settings = ["k=128", "injection_rate=0.008", "sample_period=1000", "latency_thres=5000"];
  const runs = [1, 2].map((threads) => montium(...settings, "--threads", `${threads}`));
  for (const [index, { cycles, wall, cpu, megabytes }] of runs.entries()) {
    console.log(
      `128x128, ${index + 1} thread(s): ${cycles} cycles in ${wall} s (CPU ${cpu.toFixed(1)} s), ${megabytes.toFixed(0)} MB`,
    );
  }
  console.log(
    `gain ${(runs[0].wall / runs[1].wall).toFixed(2)}, results ${runs[0].stdout === runs[1].stdout ? "equal" : "DIFFER"}`,
  );
}

speed(process.argv[2]);
largeMesh();
