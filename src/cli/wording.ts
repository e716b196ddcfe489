// Numbers in sentences, as reports write them.
export { counted, grouped } from "../report/words.js";
