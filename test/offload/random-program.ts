// One of the fuzzer's whole programs, with a given number of functions.
import { seededRandom } from "../../support/random.js";
import { Draw } from "../fuzz/choices.js";
import { matrixProgram } from "../fuzz/matrices.js";
import { wholeProgram } from "../fuzz/programs.js";

export function randomProgram(seed, count) {
  return wholeProgram(new Draw(seededRandom(seed)), count, count);
}

export function randomMatrixProgram(seed, count) {
  return matrixProgram(new Draw(seededRandom(seed)), count, count);
}
