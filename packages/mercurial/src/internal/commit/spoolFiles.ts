/** Puts the file revisions of a large commit into a spool first, so that the transaction is short and uploads none again. */
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { InvalidChange, type WriteRepositoryError } from "../../RepositoryError.js"
import { byteOrder, type ByteString } from "../format/ByteString.js"
import type { Reader } from "../history/Reader.js"
import { forEachPlain } from "../write/plainWork.js"
import { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import type { CommitRequest, FileEdit, FileKind, Refusal, Source, SpooledContent } from "./CommitRequest.js"
import { basisOf, type Filelog, loadFilelogs, readContents, reviseFile } from "./fileRevisions.js"
import { positionOf } from "./parents.js"
import { PendingHistory } from "./PendingHistory.js"

const small = { files: 64, bytes: 2 ** 18 }

/** A batch ends with the file that fills it. */
const batch = { files: 256, bytes: 2 ** 22 }

/** Whether a commit is in memory, and cheap to build again after a lost race. */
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
  const pending = new PendingHistory(reader, spooled, yield* reader.visibility)
  const { first, second } = yield* positionOf(pending, request)
  const parents = [yield* pending.tree(first), yield* pending.tree(second)] as const
  const files = new Map<ByteString, FileEdit<FileKind | undefined> | undefined>(
    [...request.files.keys()].map((path) => [path, undefined])
  )

  const spoolBatch = Effect.fnUntraced(function* (contents: ReadonlyMap<ByteString, Uint8Array>) {
    const filelogs = yield* loadFilelogs(pending, [...contents.keys()])
    const revise = (filelog: Filelog) => {
      const [{ path }, { kind, copiedFrom }] = [filelog, request.files.get(filelog.path)!]
      const { node, revision } = reviseFile(filelog, parents, contents.get(path)!, copiedFrom)
      const basis = basisOf(parents, path, copiedFrom)
      const content = new InSpool(pending, path, basis, node, revision && [revision.p1, revision.p2])
      files.set(path, { content, kind, copiedFrom })
      return revision ? [{ ...filelog, revision }] : []
    }
    const revised = (yield* forEachPlain(filelogs, revise, InvalidChange)).flat()
    const link = pending.nextRev
    const entries = yield* forEachPlain(revised, ({ revlog, revision: { node, text, p1, p2 } }) =>
      revlog.add(node, text!, { p1, p2, link })
    )
    for (const [at, { name, revlog }] of revised.entries())
      yield* spooled.commit(name, revlog, [{ ...entries[at]!, link }])
    spooled.unload(filelogs.map(({ name }) => name))
  })

  const contents = new Map<ByteString, Uint8Array>()
  let size = 0
  for (const path of [...request.files.keys()].sort(byteOrder)) {
    const source = request.files.get(path)?.content
    const content = source instanceof Uint8Array ? source : source && (yield* source)
    if (!content) continue
    contents.set(path, content)
    size += content.length
    if (contents.size < batch.files && size < batch.bytes) continue
    yield* spoolBatch(contents)
    contents.clear()
    size = 0
  }
  yield* spoolBatch(contents)
  return { ...request, files, spooled }
})

/** A class, since there is one for each file, and a closure would keep its batch of contents alive. */
class InSpool implements SpooledContent {
  constructor(
    private readonly pending: PendingHistory,
    private readonly path: ByteString,
    readonly basis: SpooledContent["basis"],
    readonly node: Node,
    readonly parents: SpooledContent["parents"]
  ) {}

  get read(): SpooledContent["read"] {
    return Effect.map(readContents(this.pending, this.path, [this.node]), ([bytes]) => bytes!)
  }
}
