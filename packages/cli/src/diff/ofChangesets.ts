import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Failed } from "../errors.js"
import { filesAtOnce } from "../history/forEachFile.js"
import { affectsOneFile, type TrackedFile, trackedFiles } from "../history/trackedFiles.js"
import { byteOrder } from "../terminal/bytes.js"
import { warn } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted } from "../terminal/units.js"
import { filePatch } from "./filePatch.js"
import { printDiff } from "./print.js"

const versionOf = (rev: number, file: TrackedFile | undefined) =>
  file ? Effect.map(file.read, (content) => ({ rev, kind: file.kind, content })) : Effect.succeed(undefined)

export const printChangesetDiff = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  from: number,
  to: number
) {
  const filesAt = (rev: number) =>
    Effect.map(trackedFiles(repository, rev), (files) => new Map(files.map((file) => [file.path, file])))
  const [before, after] = [yield* filesAt(from), yield* filesAt(to)]
  const paths = [...new Set([...before.keys(), ...after.keys()])]
    .filter(
      (path) => before.get(path)?.node !== after.get(path)?.node || before.get(path)?.kind !== after.get(path)?.kind
    )
    .sort(byteOrder)

  let [done, leftOut] = [0, 0]
  const patchOf = (path: string) =>
    Effect.all([versionOf(from, before.get(path)), versionOf(to, after.get(path))]).pipe(
      Effect.map((versions): Iterable<string> => filePatch(path, ...versions)),
      Effect.catchIf(affectsOneFile, ({ message }) => {
        leftOut++
        return Effect.as(warn(`Left out ${path}. ${message}`), [])
      })
    )
  yield* withProgress("comparing", "files", (onProgress) =>
    Stream.fromArray(paths).pipe(
      Stream.mapEffect(patchOf, { concurrency: filesAtOnce }),
      Stream.runForEachWhile((lines) =>
        Effect.tap(
          printDiff(lines),
          Effect.sync(() => onProgress?.(++done, paths.length))
        )
      )
    )
  )
  if (leftOut > 0)
    return yield* new Failed({ message: `The diff is incomplete: it lacks ${counted(leftOut, "file")}.` })
})
