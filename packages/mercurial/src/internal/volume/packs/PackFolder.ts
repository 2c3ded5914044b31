import { catchAll, genWith } from "#effect"
import {
  type ByteRange,
  type ByteStoreService,
  type CommitError,
  Edit,
  StaleSnapshot,
  type StoreError,
  StoreFailure
} from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { keysUnder } from "../../store/plainFiles.js"
import { retryLost } from "../../store/retries.js"
import type { Pack } from "./Content.js"
import { parsePackName } from "./packNames.js"

/** No two writers use one name, so a pack needs no lock, journal or check for a conflict. */
const writtenOnce = { immutable: true, unjournaled: true }

const deletionsAtOnce = 16

/** The keys that hold packs. */
export class PackFolder {
  constructor(
    private readonly store: ByteStoreService,
    /** With a final slash. */
    readonly prefix: string
  ) {}

  keyOf(name: string): string {
    return this.prefix + name
  }

  /** Fails with `StaleSnapshot` if the pack is gone. */
  read({ name, size }: Pack, range: ByteRange): Effect.Effect<Uint8Array, StoreError> {
    const key = this.keyOf(name)
    return this.store.open(key, { knownSize: Option.some(size) }).pipe(
      Effect.flatMap((snapshot) => snapshot.read(key, range)),
      Effect.catchTag("ShortRead", () => Effect.fail(new StaleSnapshot({ key })))
    )
  }

  write(name: string, bytes: Uint8Array): Effect.Effect<void, CommitError> {
    const [{ store }, key] = [this, this.keyOf(name)]
    let isFirstTry = true
    const attempt = Effect.gen(function* () {
      const snapshot = yield* store.open(key, isFirstTry ? { knownSize: Option.none() } : {})
      isFirstTry = false
      if (Option.isNone(yield* snapshot.size(key)))
        yield* store.commit(snapshot, [Edit.replace(key, bytes)], writtenOnce)
    })
    // Nothing refers to the pack yet, so whether it has landed makes no difference to the caller.
    return Effect.catchTag(retryLost(attempt), "OutcomeUnknown", (cause) =>
      Effect.fail(new StoreFailure({ key, reason: "Io", detail: "The store did not confirm it. Try again.", cause }))
    )
  }

  /** Other keys in the folder are not ours, and are passed over. */
  list(): Effect.Effect<Array<string>, StoreError> {
    return Effect.map(keysUnder(this.store, this.prefix), (keys) =>
      keys.map((key) => key.slice(this.prefix.length)).filter(parsePackName)
    )
  }

  /** Gives the sizes of those that it has removed, and why the others stay. */
  remove(names: Iterable<string>): Effect.Effect<Removal> {
    return genWith(this, function* () {
      const removal = { sizes: new Array<number>(), failures: new Map<string, CommitError>() }
      const removeOne = (key: string) =>
        genWith(this, function* () {
          const snapshot = yield* this.store.open(key)
          const size = Option.getOrUndefined(yield* snapshot.size(key))
          if (size === undefined) return
          yield* this.store.commit(snapshot, [Edit.remove(key)], { ...writtenOnce, erase: true })
          removal.sizes.push(size)
        }).pipe(retryLost, (work) => catchAll(work, (error) => Effect.sync(() => removal.failures.set(key, error))))
      yield* Effect.forEach(
        [...names].map((name) => this.keyOf(name)),
        removeOne,
        { concurrency: deletionsAtOnce }
      )
      return removal
    })
  }
}

export interface Removal {
  readonly sizes: ReadonlyArray<number>
  /** By key. */
  readonly failures: ReadonlyMap<string, CommitError>
}
