import { catchAll } from "#effect"
import { nullNode } from "@revlog/core"
import { isStreamed, type LoadedRevlog, longestText, once, SourceReader } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { copyInText } from "../format/fileText.js"
import { isFilelog, type RevlogName } from "../format/names.js"
import type { Reading } from "../history/Reader.js"
import { isDamage, loadNamed } from "../layout/revlogs.js"
import { verify } from "../verify/verify.js"
import { uncached, type VolumeLayout } from "../volume/Volume.js"
import { sendStreamed } from "./streamedDeltas.js"

/** Checks the texts of a filelog with a long one, by sending them nowhere. */
const areTextsIntact = Effect.fnUntraced(function* (layout: VolumeLayout, name: RevlogName) {
  const log = yield* loadNamed(layout, name, {}, "nothing")
  const entries = log.entries()
  const sending = sendStreamed<never, never>(
    { layout, log, entries, chosen: entries, willHave: () => true, linkOf: () => nullNode },
    {
      whole: () => Effect.void,
      streamed: ({ read }) => Effect.asVoid(new SourceReader(read).skipRest()),
      inspect: copyInText
    }
  )
  return yield* catchAll(Effect.as(sending, true), (error): Reading<boolean> =>
    error._tag === "CannotSend" ||
    error._tag === "CorruptRepository" ||
    error._tag === "LimitExceeded" ||
    isDamage(error)
      ? Effect.succeed(false)
      : Effect.fail(error)
  )
})

const isIntact = Effect.fnUntraced(function* (layout: VolumeLayout) {
  const long = new Set<RevlogName>()
  const skipsTexts = (name: RevlogName, revlog: LoadedRevlog): boolean =>
    isFilelog(name) && isStreamed(longestText(revlog)) && long.add(name).has(name)
  if ((yield* verify(layout, { skipsTexts })).problems.length > 0) return false
  for (const name of long) if (!(yield* areTextsIntact(layout, name))) return false
  return true
})

/** Verifies a store, and caches the answer until the next write. */
export const integrityCheck = (layout: VolumeLayout): Reading<boolean> => {
  let known: { readonly version: string; readonly answer: Reading<boolean> } | undefined
  const check = Effect.suspend(() => isIntact(uncached(layout)))
  return Effect.flatMap(
    layout.volume.version,
    (version) => (known?.version === version ? known : (known = { version, answer: once(check) })).answer
  )
}
