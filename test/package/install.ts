// `npm run test:install`: installs the package as users do, from a tarball and from a git URL, and tries it outside
// the checkout. It needs the npm registry and a minute, so it is not part of `npm test`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { launchChromium } from "../chromium.js";
import { lacks } from "../tools.js";
import { openWorkbench, startServer } from "../web/session.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "montium-install-"));
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

function tarball() {
  const printed = run(ROOT, "npm", "pack", "--silent", "--pack-destination", scratch);
  return join(scratch, printed.trim().split("\n").at(-1));
}

/** A repository of the working tree, without anything built. */
function gitUrl() {
  const repository = join(scratch, "repository");
  cpSync(ROOT, repository, {
    recursive: true,
    filter: (path) => !/^(\.git|node_modules|(web\/)?dist)$/.test(relative(ROOT, path)),
  });
  run(repository, "git", "init", "--quiet");
  run(repository, "git", "add", "--all");
  run(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--quiet",
    "--message",
    "All",
  );
  return `git+${pathToFileURL(repository)}`;
}

function tryCommands(project) {
  const montium = (...args) => run(project, join(project, "node_modules/.bin/montium"), ...args);
  assert.ok(existsSync(join(project, "node_modules/montium/dist/cli/montium.bundle.cache")));
  montium("examples", ".");
  const threaded = montium(
    "noc",
    "noc/mesh8x8.cfg",
    "sample_period=100",
    "random_streams=per_node",
    "--threads",
    "2",
    "--json",
  );
  assert.ok(JSON.parse(threaded).packetLatency > 0);
  montium("compile", "kernels/dot.c");
  const { expected } = JSON.parse(readFileSync(join(project, "kernels/dot.json"), "utf8"));
  for (const command of ["run", "soc"]) {
    assert.deepEqual(
      JSON.parse(montium(command, "dot.mcfg", "--input", "kernels/dot.json", "--json")).outputs,
      expected,
    );
  }
  assert.match(montium("run", "kernels/dc_blocker.c", "--check", "gcc"), /ok +128 output values match gcc exactly/);
  montium("report", "kernels/fft4.c", "-o", "fft4.html");
  assert.match(readFileSync(join(project, "fft4.html"), "utf8"), /<svg/);
  montium("rtl", "dot.mcfg", "--input", "kernels/dot.json", "-o", "tile");
  assert.match(readFileSync(join(project, "tile/montium_tile.v"), "utf8"), /^module montium_tile/m);
  assert.match(readFileSync(join(project, "tile/bench/montium_bench.v"), "utf8"), /^module montium_bench/m);
  assert.ok(existsSync(join(project, "node_modules/montium/rtl/benches/harness.cpp")));
  assert.match(montium("explore", "kernels/fft4.c", "--sweep", "RF_DEPTH=4,8"), /the smallest that runs fft/);
}

/** The installed command serves a workbench that compiles, and gives the command's own binary. */
async function tryWorkbench(project) {
  const server = await startServer(project, ["kernels/dot.c"], join(project, "node_modules/.bin/montium"));
  const browser = await launchChromium();
  try {
    const user = await openWorkbench(browser, server.url);
    assert.deepEqual(await user.download("#save-binary"), readFileSync(join(project, "dot.mcfg")));
  } finally {
    server.stop();
    await browser.close();
  }
}

/** The manual's example must pass a strict type check, which covers the installed types too, and run. */
function tryLibrary(project) {
  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/api.md"), "utf8"));
  writeFileSync(join(project, "example.mts"), example);
  run(
    project,
    join(ROOT, "node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "example.mts",
  );
  assert.match(
    run(project, process.execPath, "example.mjs"),
    /^300 in \d+ cycles\n\d+ clusters\n\d+ cycles on the whole chip\n$/,
  );
}

try {
  for (const [kind, source] of Object.entries({ tarball, "git URL": gitUrl })) {
    const project = join(scratch, source.name);
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{"private": true}');
    run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source());
    tryCommands(project);
    tryLibrary(project);
    if (lacks("chromium")) console.log("skipped: the workbench, which needs Chromium");
    else await tryWorkbench(project);
    console.log(`ok: installed from a ${kind}`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
