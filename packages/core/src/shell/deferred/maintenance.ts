/** The code for maintenance, which most pages never load. */
export { deltaBetween } from "../../kernel/read/deltaBetween.js"
export { censor } from "../changes/censor.js"
export { copy } from "../changes/copy.js"
export { remove, repair, strip } from "../changes/cut.js"
export { statsOf } from "../stats.js"
export { storedDeltas } from "../storedDeltas.js"
export { verify } from "../verify.js"
