/** Puts the file revisions of a large commit into a spool first, so that the transaction is short and uploads none again. */
import { makeSemaphore } from "#effect"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { WriteRepositoryError } from "../../RepositoryError.js"
import { byteOrder, type ByteString } from "../format/ByteString.js"
import { filelogName } from "../format/names.js"
import type { Reader } from "../history/Reader.js"
import { inWorkers } from "../store/loops.js"
import { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import type { CommitRequest, FileEdit, FileKind, Refusal, Source } from "./CommitRequest.js"
import { basisOf, contentOf, reviseFile } from "./fileRevisions.js"
import { positionOf } from "./parents.js"
import { PendingHistory } from "./PendingHistory.js"

const small = { files: 64, bytes: 2 ** 18 }

const filesAtOnce = 16

/** A larger file is worked on alone. */
const bytesAtOnce = 2 ** 23

/** Whether it is held in memory, and cheap to work out again after a lost race. */
export const isSmall = <E>(request: CommitRequest<Source<E>>): request is CommitRequest<Uint8Array> => {
  const sizes = [...request.files.values()].flatMap((edit) =>
    edit ? [edit.content instanceof Uint8Array ? edit.content.length : Infinity] : []
  )
  return sizes.length <= small.files && sizes.reduce((sum, size) => sum + size, 0) <= small.bytes
}

export const spoolFiles = Effect.fnUntraced(function* <E>(
  reader: Reader,
  request: CommitRequest<Source<E>>
): Effect.fn.Return<CommitRequest, WriteRepositoryError | Refusal | E, Scope.Scope> {
  yield* reader.refresh
  const spooled = yield* SpooledRevlogs.make(reader.layout)
  const { layout, opened } = spooled
  const sources = { layout, reader, filelogs: opened, changelog: { log: yield* reader.changelog } }
  const pending = new PendingHistory(sources, yield* reader.visibility)
  const { first, second } = yield* positionOf(pending, request)
  const parents = [yield* pending.tree(first), yield* pending.tree(second)] as const
  const files = new Map<ByteString, FileEdit<FileKind | undefined> | undefined>(
    [...request.files.keys()].map((path) => [path, undefined])
  )

  const spool = Effect.fnUntraced(function* (path: ByteString, edit: FileEdit<FileKind | undefined, Uint8Array>) {
    const [name, link] = [filelogName(path, layout.encoding), pending.nextRev]
    const { node, revision } = yield* reviseFile(pending, parents, path, edit)
    if (revision)
      yield* spooled.add(name, [{ node, link }], (it) =>
        it.add(revision.text!, { p1: revision.p1, p2: revision.p2, link })
      )
    opened.drop(name)
    const basis = (yield* basisOf(parents, path, edit.copiedFrom)).join()
    const read = Effect.suspend(() => contentOf(pending, path, node))
    files.set(path, { ...edit, content: { basis, node, parents: revision && [revision.p1, revision.p2], read } })
  })

  // One file is read at a time, and only while there is room, since its size is not known before.
  const [reading, room] = [makeSemaphore(1), makeSemaphore(bytesAtOnce)]
  const shareOf = ({ length }: Uint8Array): number => Math.min(length, bytesAtOnce)
  const readAndSpool = (path: ByteString) => {
    const edit = request.files.get(path)!
    const read = room.withPermits(1)(edit.content instanceof Uint8Array ? Effect.succeed(edit.content) : edit.content)
    return Effect.flatMap(
      reading.withPermits(1)(Effect.tap(read, (content) => room.take(shareOf(content)))),
      (content) => Effect.ensuring(spool(path, { ...edit, content }), room.release(shareOf(content)))
    )
  }
  const paths = [...request.files].flatMap(([path, edit]) => (edit ? [path] : [])).sort(byteOrder)
  yield* inWorkers(paths, filesAtOnce, readAndSpool)
  return { ...request, files, spooled }
})
