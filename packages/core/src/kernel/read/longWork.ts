import { noBytes } from "../bytes/bytes.js"
import { diff, diffInSteps } from "../delta/diff.js"
import type { Steps } from "../Steps.js"
import { type StepResult, Suspend } from "./Suspend.js"
import type { TextReader } from "./TextReader.js"
import { copyOf, rawText, realText } from "./texts.js"

/** Work on fewer bytes never blocks the event loop for long. */
export const LONG_INPUT = 2 ** 19

export const isLong = (text: unknown): boolean => ArrayBuffer.isView(text) && text.byteLength >= LONG_INPUT

/**
 * Runs a long computation once for each `key`. At its first pause the kernel suspends: the shell finishes the generator
 * without blocking the event loop, and the repeated call finds the cached result.
 */
export const inSteps = <A>(reader: TextReader, key: unknown, start: () => Steps<A>): A => {
  const results = (reader.results ??= new Map())
  if (results.has(key)) return results.get(key) as A
  const steps = start()
  const advance = (): StepResult => {
    const step = steps.next()
    if (step.done) results.set(key, step.value)
    return step
  }
  const first = advance()
  if (!first.done) throw new Suspend({ _tag: "Time", first, advance })
  return results.get(key) as A
}

/** Like `rawText`, but the cache never reuses the bytes. */
export const pinnedText = (reader: TextReader, rev: number): Uint8Array => {
  const text = rawText(reader, rev)
  reader.view.caches.contents.texts.pin(rev)
  return text
}

/** The delta from a stored revision to `text`, which is the same for all calls with this reader. */
export const deltaFrom = (reader: TextReader, base: number, text: Uint8Array, wholeLines: boolean): Uint8Array => {
  if (text.length >= LONG_INPUT)
    return inSteps(reader, base, () => diffInSteps(pinnedText(reader, base), text, wholeLines))
  return diff(rawText(reader, base), text, wholeLines)
}

/** The delta from one real text to another, for the caller to keep. Revision -1 is the empty text. */
export const deltaBetween = (reader: TextReader, from: number, to: number): Uint8Array => {
  const textOf = (rev: number): Uint8Array => (rev < 0 ? noBytes : realText(reader, rev))
  // Copies, since the cache may use its memory again during a pause.
  const start = () => diffInSteps(copyOf(textOf(from)), copyOf(textOf(to)), reader.view.settings.wholeLines)
  return inSteps(reader, from, start)
}
