import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { PreconditionFailed, type ReadRepositoryError } from "../../RepositoryError.js"
import { toText } from "../format/ByteString.js"
import { nodeAt } from "../format/manifestQueries.js"
import { manifestName } from "../format/names.js"
import { commonAncestors } from "../history/heads.js"
import { parseOrCorrupt } from "../history/Reader.js"
import { mayHaveLargefiles, standinFolder } from "../layout/blobs.js"
import type { CommitRequest } from "./CommitRequest.js"
import type { Position } from "./parents.js"
import type { PendingHistory } from "./PendingHistory.js"

/** Judges a request against the head of its branch, or for a new branch against its first parent. */
export const checkPreconditions = Effect.fnUntraced(function* (
  pending: PendingHistory,
  { ifHead, ifFiles, mergeBases }: CommitRequest,
  { branch, first, second }: Position
): Effect.fn.Return<void, PreconditionFailed | ReadRepositoryError> {
  if (ifHead === undefined && ifFiles.size === 0 && !mergeBases) return
  const { layout, reader } = pending
  const head: Node | undefined = yield* pending.headOf(branch)
  const failed = (paths: Array<string> = []) => new PreconditionFailed({ repository: layout.repository, head, paths })
  if (
    ifHead !== undefined &&
    (ifHead === null || ifHead === nullNode ? head !== undefined : ifHead !== (head ?? first))
  )
    return yield* failed()
  if (mergeBases && (yield* commonAncestors(reader, first, second)).join() !== mergeBases.join()) return yield* failed()

  const { manifest, text } = yield* pending.tree(head ?? first)
  const nodeOfPath = (path: string) => parseOrCorrupt(layout, manifestName, manifest, nodeAt(text, path))
  const changed: Array<string> = []
  for (const [path, expected] of ifFiles) {
    const node =
      (yield* nodeOfPath(path)) ?? (mayHaveLargefiles(layout) ? yield* nodeOfPath(standinFolder + path) : undefined)
    if ((node ?? null) !== expected) changed.push(toText(path))
  }
  if (changed.length > 0) return yield* failed(changed)
})
