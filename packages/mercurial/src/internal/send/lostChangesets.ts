import * as Effect from "effect/Effect"
import { CorruptRepository, type ReadRepositoryError } from "../../RepositoryError.js"
import type { Reader } from "../history/Reader.js"
import { verify } from "../verify/verify.js"

/**
 * Fails if the changelog has lost its end, which would pass for an earlier state of the repository. The manifest then
 * links past it, but so it does beside a writer, which `verify` tells apart.
 */
export const requireWholeChangelog = Effect.fnUntraced(function* (
  reader: Reader,
  changesets: number
): Effect.fn.Return<void, ReadRepositoryError> {
  const { layout } = reader
  const manifest = yield* reader.manifest
  yield* manifest.refresh()
  const link = (yield* manifest.length) > 0 ? (yield* manifest.entry("tip")).link : -1
  if (link < changesets || (yield* layout.volume.openTransaction)) return
  if ((yield* (yield* reader.latestChangelog).length) > changesets) return
  const { key } = yield* reader.changelog
  const loss = (yield* verify(layout)).problems.find(
    ({ file, reason }) => file === key && /^(LostChangesets|MissingRevlog)$/.test(reason)
  )
  if (loss) return yield* new CorruptRepository({ repository: layout.repository, file: key, detail: loss.detail })
})
