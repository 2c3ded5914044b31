import { noBytes } from "../bytes/bytes.js"
import { diff } from "../delta/diff.js"
import type { TextReader } from "./TextReader.js"
import { copyOf, realText } from "./texts.js"

export const deltaBetween = (reader: TextReader, from: number, to: number): Uint8Array => {
  const textOf = (rev: number): Uint8Array => (rev < 0 ? noBytes : realText(reader, rev))
  return copyOf(diff(copyOf(textOf(from)), textOf(to), reader.view.settings.wholeLines))
}
