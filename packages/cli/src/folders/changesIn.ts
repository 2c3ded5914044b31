/** What `hg addremove` would find in a folder. */
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { Failed } from "../errors.js"
import { forEachFile } from "../history/forEachFile.js"
import { isWithheld, type TrackedFile } from "../history/trackedFiles.js"
import { bytesOf } from "../terminal/bytes.js"
import { warn } from "../terminal/output.js"
import { type FolderFile, isPassedOver } from "./listFolder.js"

const digestOf = (content: Uint8Array): string => createHash("sha256").update(content).digest("base64")

/** A censored text equals no other. */
const readUnlessWithheld = (file: TrackedFile) => Effect.catchIf(file.read, isWithheld, () => Effect.succeed(undefined))

/** For the digest of each content that is not empty, the first of the files to have it. */
const sourcesAmong = Effect.fnUntraced(function* (removed: ReadonlyArray<TrackedFile>) {
  const digests = yield* forEachFile("finding renames", removed, (file) =>
    Effect.map(readUnlessWithheld(file), (content) => (content?.length ? digestOf(content) : undefined))
  )
  return new Map(removed.map(({ path }, at) => [digests[at], bytesOf(path)] as const).reverse())
})

/** A new file with the very content of a removed one is its rename. Only changed contents stay in memory. */
export const changesIn = Effect.fnUntraced(function* (
  present: ReadonlyArray<FolderFile>,
  tracked: ReadonlyArray<TrackedFile>
) {
  const before = new Map(tracked.map((file) => [file.path, file]))
  const paths = new Set(present.map(({ path }) => path))
  const removed = tracked.filter(({ path }) => !paths.has(path) && !isPassedOver(path))
  const compared = yield* forEachFile(
    "comparing",
    present,
    Effect.fnUntraced(function* ({ kind, path, read }) {
      const old = before.get(path)
      const oldContent = old?.kind === kind ? yield* readUnlessWithheld(old) : undefined
      const content = yield* read
      return oldContent && Buffer.compare(oldContent, content) === 0 ? undefined : { path, kind, content }
    })
  )
  const written = compared.filter((file) => file !== undefined)

  const largefile = [...written, ...removed].find(({ path }) => before.get(path)?.isLargefile)
  if (largefile)
    return yield* new Failed({ message: `${largefile.path} is a largefile, whose changes only hg can commit.` })

  const hasNew = written.some(({ path }) => !before.has(path))
  if (hasNew && paths.has(".hgignore")) yield* warn(".hgignore is not read: new files are added even if it names them.")
  const sources = yield* sourcesAmong(hasNew ? removed : [])
  return [
    ...written.map(({ content, kind, path }): Repository.FileChange => {
      const copiedFrom = sources.size === 0 || before.has(path) ? undefined : sources.get(digestOf(content))
      return { path: bytesOf(path), kind, content, copiedFrom }
    }),
    ...removed.map(({ path }): Repository.FileChange => ({ path: bytesOf(path), remove: true }))
  ]
})
