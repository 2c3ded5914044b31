import { ExternalTextUnavailable, LimitExceeded, type ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { blobKey, fetchAdvice, largefileIn, streamBlob } from "../layout/blobs.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"

/** The content of a largefile, given that of its standin, which is revision `rev` of `key`. */
export const readLargefile: (
  layout: RepositoryLayout,
  key: string,
  rev: number,
  standin: Uint8Array
) => Effect.Effect<Uint8Array, ReadError> = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  key: string,
  rev: number,
  standin: Uint8Array
) {
  const unavailable = (detail: string) => new ExternalTextUnavailable({ key, rev, detail })
  const blob = largefileIn(standin)
  if (blob === undefined) return yield* unavailable("its standin holds no hash")
  const snapshot = yield* layout.store.open(blobKey(layout, blob))
  const size = Option.getOrUndefined(yield* snapshot.size(snapshot.key))
  if (size === undefined) return yield* unavailable(`the largefile ${snapshot.key} is missing (${fetchAdvice(blob)})`)
  const max = layout.limits.maxTextSize ?? 2 ** 30
  if (size > max) return yield* new LimitExceeded({ key, rev, limit: "maxTextSize", size, max })

  const content = new Uint8Array(size)
  let at = 0
  const keep = (piece: Uint8Array) => Effect.sync(() => (content.set(piece, at), (at += piece.length)))
  yield* Stream.runForEach(streamBlob(snapshot, blob), keep).pipe(
    Effect.catchTag("BadBlob", ({ detail }) => unavailable(`the largefile ${snapshot.key} is damaged: ${detail}`))
  )
  return content
})
