import { sha1 } from "@noble/hashes/legacy.js"
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import type { Place } from "../../Place.js"
import { type CopyRepositoryError, SourceChanged } from "../../RepositoryError.js"
import type { Copied, CopyOptions } from "../api.js"
import { nameOf } from "../layout/RepositoryLayout.js"
import { openOnVolume } from "../volume/open.js"
import { inTransaction, type Transaction, uncached, type VolumeLayout } from "../volume/Volume.js"
import { executePlan } from "./executePlan.js"
import { findOmissions } from "./omissions.js"
import { makePlan } from "./plan.js"
import { readSource } from "./source.js"
import { type Destination, findDestination, isAsFound, readTarget } from "./target.js"

const defaultConcurrency = 16
/**
 * A copy restarts if the source is stripped, or another writer creates or commits to the target, while it is being
 * planned.
 */
const maxStarts = 5

const digestOf = (value: unknown): string => bytesToHex(sha1(utf8ToBytes(JSON.stringify(value))))

const makeContext = Effect.fnUntraced(function* (
  from: Place,
  layout: VolumeLayout,
  destination: Destination,
  options: CopyOptions
) {
  const { rewrite = false, force = false } = options
  const concurrency = Math.max(1, Math.floor(options.concurrency ?? defaultConcurrency) || 1)
  const [source, target] = [yield* readSource(layout), yield* readTarget(destination)]
  const identities = {
    origin: digestOf([layout.repository, rewrite]),
    sourceId: digestOf(from.id ?? layout.repository)
  }
  const plan = yield* makePlan({ source, target, ...identities, rewrite, force, concurrency }).pipe(
    Effect.catchTags({ SourceChanged: () => Effect.succeed(undefined), StaleSnapshot: () => Effect.succeed(undefined) })
  )
  if (!plan) return undefined
  const targetOptions = {
    create: true,
    ...(options.compression && { compression: options.compression }),
    docketSizes: options.docketSizes ?? (yield* source.changelog.log.info()).docketSizes
  }
  return { ...plan, omitted: [...(yield* findOmissions(source)), ...plan.omitted], targetOptions }
})

/** Gives `undefined` if it wrote nothing, and must start again. */
const attempt = Effect.fnUntraced(function* (from: Place, to: Place, options: CopyOptions) {
  const source = uncached(yield* openOnVolume(from, { ...options, create: false }))
  const found = yield* findDestination(source, to, options)
  const { volume } = found.layout
  // A transaction may make a folder for its lock, and a source that is refused should leave none.
  const isPlannedFirst = found.isNew && !(yield* volume.openTransaction)
  const first = isPlannedFirst ? yield* makeContext(from, source, found, options) : undefined
  if (isPlannedFirst && !first) return undefined

  const body = Effect.fnUntraced(function* (transaction: Transaction) {
    const destination = { ...found, layout: inTransaction(found.layout, transaction) }
    if (!(yield* isAsFound(destination))) return undefined
    // The source is read after the target, or a copy that had to wait would put an older state over a newer one.
    const context =
      first ?? (yield* Effect.andThen(source.volume.refresh, makeContext(from, source, destination, options)))
    return context && (yield* executePlan({ ...context, layout: destination.layout }, transaction, options.onProgress))
  })
  return yield* volume.transaction(body, { kind: "Rewrite", creates: true, movesBookmarks: true, isRefreshed: true })
}, Effect.scoped)

export const copy = (from: Place, to: Place, options: CopyOptions = {}): Effect.Effect<Copied, CopyRepositoryError> =>
  Effect.gen(function* () {
    for (let start = 0; start < maxStarts; start++) {
      const copied = yield* attempt(from, to, options)
      if (copied) return copied
    }
    return yield* new SourceChanged({ repository: nameOf(from) })
  })
