import { noBytes } from "../bytes/bytes.js"
import { diffInSteps } from "../delta/diff.js"
import { inSteps } from "./longWork.js"
import type { TextReader } from "./TextReader.js"
import { copyOf, realText } from "./texts.js"

/** The delta from one real text to another, for the caller to keep. Revision -1 is the empty text. */
export const deltaBetween = (reader: TextReader, from: number, to: number): Uint8Array => {
  const textOf = (rev: number): Uint8Array => (rev < 0 ? noBytes : realText(reader, rev))
  // Copies, since the cache may use its memory again during a pause.
  const start = () => diffInSteps(copyOf(textOf(from)), copyOf(textOf(to)), reader.view.settings.wholeLines)
  return copyOf(inSteps(reader, from, start))
}
