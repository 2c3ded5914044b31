import { type CommitError, Edit, type ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Finding, Omission } from "../api.js"
import { printable } from "../format/ByteString.js"
import { type RevlogName, trackedPathOf } from "../format/names.js"
import { type Blob, blobAt, blobFlaw, blobKey, fetchAdvice, streamBlob } from "../layout/blobs.js"
import { removeFile } from "../store/plainFiles.js"
import { blobsIn, forGood, mercurialBackups } from "../write/otherCopies.js"
import type { Run } from "./copyRevlog.js"
import type { Plan } from "./plan.js"

export interface BlobPlan {
  /** Each that history refers to, with one filelog that does. */
  readonly wanted: ReadonlyMap<Blob, RevlogName>
  /** The versions of those that the target is known to have whole. */
  readonly whole: Map<Blob, string>
  readonly toLookAt: ReadonlyArray<Blob>
  readonly problems: Array<Finding>
  readonly omitted: Array<Omission>
}

const lacking = ({ source }: Plan, name: RevlogName, blob: Blob, detail: string): Finding => ({
  file: blobKey(source.store, blob),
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
  const versionAtTarget = (blob: Blob): string | undefined => target.listing.get(blobKey(target.store, blob))
  const isInSource = (blob: Blob): boolean => source.listing.has(blobKey(source.store, blob))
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
    const blob = blobAt(source.store, key)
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

/** Gives the number of bytes. A blob is named for its content, so to replace a wrong one loses nothing. */
export const copyBlob: (run: Run, blobs: BlobPlan, blob: Blob) => Effect.Effect<number, CommitError> =
  Effect.fnUntraced(function* (run: Run, { wanted, whole, problems, omitted }: BlobPlan, blob: Blob) {
    const { source, store } = run
    const to = yield* store.bytes.open(blobKey(store, blob))
    if ((yield* blobFlaw(to, blob)) === undefined) {
      whole.set(blob, to.version)
      return 0
    }

    let size = 0
    const from = yield* source.store.bytes.open(blobKey(source.store, blob))
    const pieces = Stream.tap(streamBlob(from, blob), ({ length }) => Effect.sync(() => (size += length)))
    return yield* store.bytes.commit(to, [Edit.replace(to.key, pieces)]).pipe(
      Effect.map(({ version }) => (whole.set(blob, version), size)),
      Effect.catchTag("BadBlob", ({ detail }) => {
        const problem = lacking(run, wanted.get(blob)!, blob, detail)
        problems.push(problem)
        omitted.push(leftOut(problem))
        return Effect.succeed(0)
      })
    )
  })

/** Erases the target's other copies of what the source has censored, while its revlogs still say which they are. */
export const eraseCensored: (run: Run, blobs: BlobPlan) => Effect.Effect<void, CommitError | ReadError> =
  Effect.fnUntraced(function* ({ store, tasks }: Run, { wanted }: BlobPlan) {
    for (const { name, standing } of tasks.filter(({ standing }) => standing.toCensor.length > 0)) {
      const blobs = yield* blobsIn(store, name)
      const unwanted = standing.toCensor.flatMap((rev) => blobs.get(rev) ?? []).filter((blob) => !wanted.has(blob))
      for (const key of [...unwanted.map((blob) => blobKey(store, blob)), ...(yield* mercurialBackups(store, name))])
        yield* removeFile(store.bytes, key, forGood)
    }
  })
