/** A caller's `resolve`. It runs in the caller's fiber and never inside a transaction, so it may take time or write. */
import { fromResult } from "#effect"
import { nodeOf, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { EditConflict } from "../../RepositoryError.js"
import type { Resolve } from "../api.js"
import { type ByteString, printable, toBytes, toText } from "../format/ByteString.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { Resolution, Sides } from "../merge/mergeFile.js"
import { checkContent, type Refusal } from "./CommitRequest.js"

export interface Contested extends Sides {
  readonly path: ByteString
}

/** A commit needs its caller's resolution of these files. The caller adds them to its request, and tries again. */
export class Unresolved {
  readonly _tag = "Unresolved"
  constructor(readonly files: ReadonlyArray<Contested>) {}
}

/** A resolution holds for these very contents, whichever changeset they are met in. */
export const resolutionKey = ({ path, base, ours, theirs }: Contested): string =>
  [base, ours, theirs].map((side) => side && nodeOf(side.content, nullNode, nullNode)).join() + path

/** Copies, since callers may keep and change them. */
const contentsOf = ({ base, ours, theirs }: Sides) => ({
  base: base?.content.slice(),
  ours: ours?.content.slice(),
  theirs: theirs?.content.slice()
})

export const resolveFile = <E, R>(resolve: Resolve<E, R>, file: Contested): Effect.Effect<Resolution, E | Refusal, R> =>
  Effect.flatMap(resolve({ path: toText(file.path), ...contentsOf(file) }), (given) =>
    given === undefined ? Effect.succeed(undefined) : fromResult(checkContent(file.path, given))
  )

export interface Conflicting extends Contested {
  readonly reason: EditConflict["files"][number]["reason"]
}

export const editConflict = (
  { repository }: RepositoryLayout,
  head: string,
  files: ReadonlyArray<Conflicting>
): EditConflict =>
  new EditConflict({
    repository,
    head,
    paths: files.map(({ path }) => printable(path)),
    files: files.map((file) => ({ path: toBytes(file.path), reason: file.reason, ...contentsOf(file) }))
  })
