import { type CommitError, Edit, type ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Finding, Omission } from "../api.js"
import { printable } from "../format/ByteString.js"
import { type RevlogName, trackedPathOf } from "../format/names.js"
import { type Blob, blobAt, blobKey, blobProblem, fetchAdvice, streamBlob } from "../layout/blobs.js"
import { removeFile } from "../store/plainFiles.js"
import { blobsIn, erasing, mercurialBackups } from "../write/otherCopies.js"
import type { CopyContext } from "./copyRevlog.js"
import type { Plan } from "./plan.js"

export interface BlobPlan {
  /** Each blob that history refers to, with one filelog that does. */
  readonly wanted: ReadonlyMap<Blob, RevlogName>
  /** The versions of those that the target is known to have whole. */
  readonly whole: Map<Blob, string>
  readonly toLookAt: ReadonlyArray<Blob>
  readonly problems: Array<Finding>
  readonly omitted: Array<Omission>
}

const lacking = ({ source }: Plan, name: RevlogName, blob: Blob, detail: string): Finding => ({
  file: blobKey(source.layout, blob),
  path: printable(trackedPathOf(name)!),
  rev: undefined,
  changeset: undefined,
  reason: "BadBlob",
  detail,
  affected: []
})

const leftOut = ({ file, path }: Finding): Omission => ({
  kind: "Blob",
  name: file,
  detail: `a blob of ${path}, which the source lacks`
})

export const planBlobs = (plan: Plan): BlobPlan => {
  const { source, target, force } = plan
  const owners = [...[...plan.current].map(([name, { blobs = [] }]) => ({ name, blobs })), ...plan.tasks]
  const wanted = new Map(owners.flatMap(({ name, blobs }) => blobs.map((blob) => [blob, name] as const)))
  const versionAtTarget = (blob: Blob): string | undefined => target.listing.get(blobKey(target.layout, blob))
  const isInSource = (blob: Blob): boolean => source.listing.has(blobKey(source.layout, blob))
  const whole = new Map(
    force
      ? []
      : target.inventory.blobs?.filter(([blob, version]) => wanted.has(blob) && versionAtTarget(blob) === version)
  )

  const missing = [...wanted].filter(([blob]) => !isInSource(blob))
  const problems = missing.map(([blob, name]) =>
    lacking(plan, name, blob, `this blob is missing; ${fetchAdvice(blob)}`)
  )
  const omitted = problems.filter((_, at) => versionAtTarget(missing[at]![0]) === undefined).map(leftOut)
  for (const key of source.listing.keys()) {
    const blob = blobAt(source.layout, key)
    if (blob !== undefined && !wanted.has(blob))
      omitted.push({ kind: "Blob", name: key, detail: "a blob that no changeset refers to" })
  }
  return {
    wanted,
    whole,
    toLookAt: [...wanted.keys()].filter((blob) => !whole.has(blob) && isInSource(blob)),
    problems,
    omitted
  }
}

/** Copies a blob, and returns its size. A blob is named for its content, so replacing a wrong one loses nothing. */
export const copyBlob: (context: CopyContext, blobs: BlobPlan, blob: Blob) => Effect.Effect<number, CommitError> =
  Effect.fnUntraced(function* (context: CopyContext, { wanted, whole, problems, omitted }: BlobPlan, blob: Blob) {
    const { source, layout } = context
    const to = yield* layout.store.open(blobKey(layout, blob))
    if ((yield* blobProblem(to, blob)) === undefined) {
      whole.set(blob, to.version)
      return 0
    }

    let size = 0
    const from = yield* source.layout.store.open(blobKey(source.layout, blob))
    const pieces = Stream.tap(streamBlob(from, blob), ({ length }) => Effect.sync(() => (size += length)))
    return yield* layout.store.commit(to, [Edit.replace(to.key, pieces)]).pipe(
      Effect.map(({ version }) => (whole.set(blob, version), size)),
      Effect.catchTag("BadBlob", ({ detail }) => {
        const problem = lacking(context, wanted.get(blob)!, blob, detail)
        problems.push(problem)
        omitted.push(leftOut(problem))
        return Effect.succeed(0)
      })
    )
  })

/** Erases the target's other copies of what the source has censored, while its revlogs still say which they are. */
export const eraseCensored: (context: CopyContext, blobs: BlobPlan) => Effect.Effect<void, CommitError | ReadError> =
  Effect.fnUntraced(function* ({ layout, tasks }: CopyContext, { wanted }: BlobPlan) {
    for (const { name, comparison } of tasks.filter(({ comparison }) => comparison.toCensor.length > 0)) {
      const blobs = yield* blobsIn(layout, name)
      const unwanted = comparison.toCensor.flatMap((rev) => blobs.get(rev) ?? []).filter((blob) => !wanted.has(blob))
      for (const key of [...unwanted.map((blob) => blobKey(layout, blob)), ...(yield* mercurialBackups(layout, name))])
        yield* removeFile(layout.store, key, erasing)
    }
  })
