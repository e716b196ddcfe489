#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { MontiumError } from "../tile/errors.js";

// Each file in commands/ declares its options and imports its work only when it runs, so that --help starts quickly.
const program = new Command("montium")
  .description("Compile DSP C for the Montium tile, see the mapping, and simulate the tile or a whole chip")
  .exitOverride();

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof MontiumError) {
    process.stderr.write(`error: ${error.message}\n${error.help ? `  help: ${error.help}\n` : ""}`);
    process.exitCode = 1;
  } else throw error;
}
