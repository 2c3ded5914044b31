import { sha1 } from "@noble/hashes/legacy.js"
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import type { Copied, CopyOptions } from "../api.js"
import { type CopyRepositoryError, SourceChanged } from "../RepositoryError.js"
import { firsthand } from "../store/wrapping.js"
import type { Place } from "../store/Place.js"
import { openStore } from "../store/Store.js"
import { carryOut } from "./carryOut.js"
import { findOmissions } from "./omissions.js"
import { makePlan } from "./plan.js"
import { readSource } from "./source.js"
import { findDestination, lockDestination, readTarget } from "./target.js"

const defaultConcurrency = 16
/** Each takes a strip of the source, or another's making the target or committing to it, while this one was looking. */
const maxStarts = 5

const digestOf = (value: unknown): string => bytesToHex(sha1(utf8ToBytes(JSON.stringify(value))))

/** Gives `undefined` if it wrote nothing, and must start again. */
const attempt = Effect.fnUntraced(function* (from: Place, to: Place, options: CopyOptions) {
  const { rewrite = false, force = false, concurrency = defaultConcurrency, onProgress } = options
  const store = yield* openStore(from, options)
  const find = findDestination(store, to, options)
  const found = yield* find
  // A lock needs a folder, and a source that is refused should leave none.
  const held = found.isNew ? undefined : yield* lockDestination(found, find)
  const destination = held ?? found
  const [source, target] = [yield* readSource(store), yield* readTarget(destination)]

  const identities = { origin: digestOf([store.repository, rewrite]), sourceId: digestOf(from.id ?? store.repository) }
  const plan = yield* makePlan({ source, target, ...identities, rewrite, force, concurrency }).pipe(
    Effect.catchTags({ SourceChanged: () => Effect.succeed(undefined), StaleSnapshot: () => Effect.succeed(undefined) })
  )
  if (!plan) return undefined
  const omitted = [...(yield* findOmissions(source)), ...plan.omitted]

  const locked = held ?? (yield* lockDestination(found, find))
  if (locked.isNew !== destination.isNew || (locked.isNew && locked.intent.intent)) return undefined
  const targetOptions = {
    create: true,
    ...(options.compression && { compression: options.compression }),
    docketSizes: options.docketSizes ?? (yield* source.changelog.log.info()).docketSizes
  }
  return yield* carryOut({ ...plan, omitted, store: locked.store, targetOptions }, locked.intent, onProgress)
}, Effect.scoped)

const unremembered = (place: Place): Place => ({ ...place, store: firsthand(place.store) })

export const copy = (from: Place, to: Place, options: CopyOptions = {}): Effect.Effect<Copied, CopyRepositoryError> =>
  Effect.gen(function* () {
    for (let start = 0; start < maxStarts; start++) {
      const copied = yield* attempt(unremembered(from), unremembered(to), options)
      if (copied) return copied
    }
    return yield* new SourceChanged({ repository: (yield* openStore(from, options)).repository })
  })
