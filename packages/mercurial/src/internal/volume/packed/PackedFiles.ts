import { catchAll, fromNullishOr, streamOf, unwrapStream } from "#effect"
import {
  type ByteRange,
  type ByteStoreService,
  checkKey,
  ShortRead,
  type Snapshot,
  StaleSnapshot,
  type StoreError,
  StoreFailure
} from "@revlog/core"
import { lengthOf, SharedCache } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { PackFolder } from "../packs/PackFolder.js"
import { PackReader } from "../packs/PackReader.js"
import { Spool } from "../packs/Spool.js"
import type { Upload } from "../packs/Upload.js"
import type { Log } from "./Log.js"
import type { State } from "./State.js"
import { type Entry, missing } from "./Table.js"
import { Tables } from "./Tables.js"

/** The committed files of a packed volume, as a store to read from. */
export class PackedFiles {
  readonly packs: PackReader
  readonly tables: Tables

  readonly store: ByteStoreService = {
    open: (key, options) =>
      Effect.flatMap(checkKey(key), () => {
        if (options?.uncached && !this.isForCheck) this.packs.clear()
        return this.open(key)
      }),
    list: (prefix) =>
      unwrapStream(
        Effect.map(
          this.onLatest((state) => this.tables.under(state, this.nameOf(prefix))),
          (table) => streamOf(Array.from(table, ([name, { version }]) => ({ key: this.folder + name, version })))
        )
      ),
    commit: ({ key }) => {
      const detail = "It is a part of a packed repository. Write to it through the repository's `access`."
      return Effect.fail(new StoreFailure({ key, reason: "Refused", detail }))
    }
  }

  constructor(
    readonly log: Log,
    packFolder: PackFolder,
    /** What the keys of the volume start with. */
    readonly folder: string,
    isTopLevel: (name: string) => boolean,
    /** Whether the cache was made for one check, which then has no reason to drop it. */
    private readonly isForCheck: boolean
  ) {
    this.packs = new PackReader(packFolder)
    this.tables = new Tables(this.packs, isTopLevel)
    log.onMove = ({ id, fence, recent }) => {
      const old = log.state.recent?.pack.name
      if (log.exists && (fence !== log.state.fence || id !== log.state.id)) SharedCache.clear()
      if (fence !== log.state.fence || (log.exists && id !== log.state.id)) this.packs.clear()
      else if (old !== undefined && old !== recent?.pack.name) this.packs.forget(old)
    }
  }

  nameOf(key: string): string {
    return key.slice(this.folder.length)
  }

  spoolOn(upload: Upload): Spool {
    return new Spool(this.store, this.packs, upload, (key) =>
      this.tables.isTopLevel(this.nameOf(key)) ? "topLevel" : "nested"
    )
  }

  /**
   * Runs a read on the latest state. Packs are deleted as soon as the log stops using them, so a missing pack causes a
   * refresh and a retry.
   */
  onLatest<A>(read: (state: State) => Effect.Effect<A, StoreError>): Effect.Effect<A, StoreError> {
    return Effect.suspend(() => {
      const { log } = this
      const { state } = log
      const hasMoved = (): boolean => log.state.contentId !== state.contentId
      return catchAll(read(state), (error) =>
        error._tag !== "StaleSnapshot"
          ? Effect.fail(error)
          : Effect.flatMap(hasMoved() ? Effect.void : log.refresh, () =>
              hasMoved() ? this.onLatest(read) : Effect.fail(lostPack(error.key))
            )
      )
    })
  }

  /** Fetches the keys themselves, and not their companions: for a filelog that is all of a small one. */
  prefetch(keys: ReadonlyArray<string>): Effect.Effect<void> {
    const { log, packs, tables } = this
    const extentsOf = (name: string) =>
      Effect.map(tables.find(log.state, name), (entry) => entry?.files.get(name)?.extents ?? [])
    return Effect.forEach(keys, (key) => extentsOf(this.nameOf(key))).pipe(
      Effect.flatMap((extents) => packs.prefetch(extents.flat())),
      Effect.ignore
    )
  }

  private open(key: string): Effect.Effect<Snapshot, StoreError> {
    const known = this.tables.peekEntry(this.log.state, this.nameOf(key))
    if (known) return Effect.succeed(this.snapshotOf(key, known))
    return Effect.map(
      this.onLatest((state) => this.tables.find(state, this.nameOf(key))),
      (found) => this.snapshotOf(key, found ?? missing)
    )
  }

  private snapshotOf(key: string, found: Entry): Snapshot {
    const entry = found.files.size > 0 ? found : missing
    const sizeOf = (file: string): number | undefined => {
      const content = entry.files.get(this.nameOf(file))
      return content && lengthOf(content.extents)
    }
    return {
      key,
      version: entry.version,
      generation: entry.generation,
      isVersionUnique: true,
      size: (file): Effect.Effect<Option.Option<number>> => Effect.succeed(fromNullishOr(sizeOf(file))),
      read: (file, range) => {
        const size = sizeOf(file) ?? 0
        if (range.end > size) return Effect.fail(new ShortRead({ file, end: range.end, size }))
        return range.start < range.end ? this.read(key, entry, file, range) : Effect.succeed(new Uint8Array())
      }
    }
  }

  /** While a key has only grown, its latest entry says where its bytes are now. Otherwise they may still be where they were. */
  private read(key: string, entry: Entry, file: string, range: ByteRange): Effect.Effect<Uint8Array, StoreError> {
    const name = this.nameOf(file)
    const fromLatest = this.onLatest((state) =>
      Effect.flatMap(this.tables.find(state, this.nameOf(key)), (now) => {
        const content = now?.generation === entry.generation ? now.files.get(name) : undefined
        return content && lengthOf(content.extents) >= range.end
          ? this.packs.readRange(content, range)
          : Effect.succeed(undefined)
      })
    )
    const fromOld = () =>
      Effect.catchTag(this.packs.readRange(entry.files.get(name)!, range), "StaleSnapshot", () =>
        Effect.fail(new StaleSnapshot({ key }))
      )
    return Effect.flatMap(fromLatest, (bytes) => (bytes ? Effect.succeed(bytes) : fromOld()))
  }
}

export const lostPack = (key: string): StoreFailure => {
  const detail =
    "This pack is missing or too short. Restore it from an earlier version or a copy, and check that no lifecycle rule expires it."
  return new StoreFailure({ key, reason: "Damaged", detail })
}
