import type { Revlog } from "@revlog/core"
import { forEachPooled, yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"

/** More would gain little from a bucket, and each may hold a large text. */
const filesAtOnce = 8

/** Works on a few files at a time. The results are in the order of `files`. */
export const forEachFile = <File, A, E>(
  files: ReadonlyArray<File>,
  work: (file: File) => Effect.Effect<A, E>,
  onProgress?: Revlog.OnProgress
): Effect.Effect<Array<A>, E> =>
  Effect.suspend(() => {
    let done = 0
    const count = Effect.suspend(() => (onProgress?.(++done, files.length), yieldToEventLoop))
    return forEachPooled(files, filesAtOnce, (file) => Effect.tap(work(file), () => count))
  })
