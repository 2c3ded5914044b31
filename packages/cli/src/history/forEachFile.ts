import { yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { withProgress } from "../terminal/progress.js"

/** More would gain little from a bucket, and each may hold a large text. */
export const filesAtOnce = 8

/** Works on a few files at a time, with a bar that counts them. The results are in the order of `files`. */
export const forEachFile = <File, A, E, R>(
  label: string,
  files: ReadonlyArray<File>,
  work: (file: File) => Effect.Effect<A, E, R>
): Effect.Effect<Array<A>, E, R> =>
  withProgress(label, "files", (onProgress) => {
    let done = 0
    const count = Effect.andThen(
      Effect.sync(() => onProgress?.(++done, files.length)),
      yieldToEventLoop
    )
    return Effect.forEach(files, (file) => Effect.tap(work(file), count), { concurrency: filesAtOnce })
  })
