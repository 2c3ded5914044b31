/** Opens a filelog once for many reads. `Repository.readFile` would open it for each. */
import type { Revlog } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { Failed, type Failure } from "../errors.js"
import { openWith } from "../places/logs.js"
import { loadMercurial } from "../places/repositories.js"

export const openFilelog = Effect.fnUntraced(function* (repository: Repository.Repository, key: string) {
  return yield* openWith(yield* repository.access(key))
})

/** Reads a file revision's content, without the metadata header that records a copy. */
export const contentOf = (filelog: Revlog.Revlog, id: Revlog.RevisionId): Effect.Effect<Uint8Array, Failure> =>
  Effect.gen(function* () {
    const { FileText } = yield* loadMercurial
    return (yield* Schema.decodeEffect(FileText)(yield* filelog.read(id))).content
  }).pipe(
    Effect.catchTag(
      "SchemaError",
      ({ message }) => new Failed({ message: `${filelog.key} is damaged in revision ${id}: ${message}` })
    )
  )
