import type { Repository } from "@revlog/mercurial"
import { affectsOneFile } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Failed } from "../errors.js"
import { warn } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted } from "../terminal/units.js"
import { filePatch } from "./filePatch.js"
import { printDiff } from "./print.js"

const filesAtOnce = 8

const versionOf = (rev: number, file: Repository.FileVersion | undefined) =>
  file ? Effect.map(file.read, (content) => ({ rev, kind: file.kind, content })) : Effect.succeed(undefined)

export const printChangesetDiff = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  from: number,
  to: number
) {
  const files = yield* Stream.runCollect(repository.diff(from, to, { copies: false }))
  let [done, leftOut] = [0, 0]
  const patchOf = ({ path, before, after }: Repository.FileDiff) =>
    Effect.all([versionOf(from, before), versionOf(to, after)]).pipe(
      Effect.map((versions): Iterable<string> => filePatch(path, ...versions)),
      Effect.catchIf(affectsOneFile, ({ message }) => {
        leftOut++
        return Effect.as(warn(`Left out ${path}. ${message}`), [])
      })
    )
  yield* withProgress("comparing", "files", (onProgress) =>
    Stream.fromArray(files).pipe(
      Stream.mapEffect(patchOf, { concurrency: filesAtOnce }),
      Stream.runForEachWhile((lines) =>
        Effect.tap(
          printDiff(lines),
          Effect.sync(() => onProgress?.(++done, files.length))
        )
      )
    )
  )
  if (leftOut > 0)
    return yield* new Failed({ message: `The diff is incomplete: it lacks ${counted(leftOut, "file")}.` })
})
