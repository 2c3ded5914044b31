import type { Bundle } from "@revlog/exchange"
import * as Effect from "effect/Effect"
import { textOf } from "../terminal/bytes.js"
import { note, warn, warnOfEach } from "../terminal/output.js"
import { counted } from "../terminal/units.js"

const shown = (name: string): string => textOf(Buffer.from(name, "latin1"))

/** Says what `unbundle` or `pull` has done to the repository `name`. */
export const reportReceived = Effect.fnUntraced(function* (name: string, received: Bundle.Applied) {
  const { changesets, fileRevisions, files, headsGained, phasesMoved, bookmarks, censored } = received
  const heads = headsGained === 0 ? "" : ` (${headsGained > 0 ? "+" : "-"}${counted(Math.abs(headsGained), "head")})`
  const done = [
    changesets > 0 &&
      `added ${counted(changesets, "changeset")} with ${counted(fileRevisions, "change")} to ${counted(files, "file")}${heads}`,
    phasesMoved > 0 && `changed the phase of ${counted(phasesMoved, "changeset")}`,
    received.markers > 0 && `added ${counted(received.markers, "obsolescence marker")}`,
    bookmarks.size > 0 && `changed ${counted(bookmarks.size, "bookmark")}`
  ].filter(Boolean)
  yield* note(`${name}: ${done.join(", ") || "nothing new"}`)
  yield* warnOfEach(
    [...received.divergedBookmarks].map(
      ([bookmark, node]) =>
        `The bookmark "${shown(bookmark)}" has diverged, and stays. The server has it at ${node.slice(0, 12)}; --mirror-bookmarks takes that.`
    ),
    (count) => `And ${counted(count, "more bookmark")}.`
  )
  for (const kind of new Set(received.oddities.map(({ kind }) => kind)))
    yield* warnOfEach(
      received.oddities.flatMap((it) => (it.kind === kind ? [`In this history, ${it.detail}.`] : [])),
      (count) => `And ${count} more of that kind.`
    )
  if (censored > 0) yield* warn(`It has ${counted(censored, "censored revision")}, whose hash cannot be checked.`)
})
