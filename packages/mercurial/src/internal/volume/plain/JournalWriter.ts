import { genWith, makeSemaphore } from "#effect"
import { type CommitError, Conflict, Edit, type Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type ByteString, byteStringOf } from "../../format/ByteString.js"
import { decodeName } from "../../format/encoding.js"
import type { RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { keyOf } from "../../layout/revlogs.js"
import { editBytesOf, sizeIn } from "../../store/plainFiles.js"
import {
  type Backup,
  backupKey,
  backupListKey,
  backupStart,
  firstLines,
  formatBackups,
  formatSizes,
  type Journal,
  journalKey,
  type Located
} from "./journalFile.js"
import { dropBackups, unjournaled } from "./recover.js"

/**
 * Records in Mercurial's journal, durably and before each write, how to undo that write. Its files are replaced and never
 * appended to, since `hg recover` fails on a torn line or takes a part of a size for the size.
 */
export class JournalWriter implements Journal {
  readonly sizes = new Map<ByteString, number>()
  readonly backups: Array<Backup> = []

  /** By key. A hashed key does not show its name. */
  private readonly names = new Map<string, ByteString>()
  private readonly backedUp = new Set<string>()
  private readonly mutex = makeSemaphore(1)
  private journal: Snapshot | undefined
  private backupList: Snapshot | undefined

  /** Whether the journal may be there. */
  isBegun = false

  constructor(
    private readonly layout: RepositoryLayout,
    readonly writer: "Commit" | "Copy"
  ) {}

  /** Records the sizes of files that are about to grow. */
  prepare(names: ReadonlyArray<ByteString>): Effect.Effect<void, CommitError> {
    const { layout } = this
    const found = new Map<ByteString, number>()
    const measure = Effect.fnUntraced(function* (name: ByteString) {
      const snapshot = yield* layout.store.open(keyOf(layout, name))
      // `hg recover` cuts in this order, and with the data gone first, `hasLanded` can tell that it has begun.
      for (const part of name.endsWith(".i") ? [name.replace(/i$/, "d"), name] : [name])
        found.set(part, (yield* sizeIn(snapshot, keyOf(layout, part))) ?? 0)
    })
    const prepare = genWith(this, function* () {
      const fresh = names.filter((name) => !this.sizes.has(name) && !this.backedUp.has(keyOf(layout, name)))
      for (const name of fresh) yield* measure(name)
      for (const name of found.keys()) this.names.set(keyOf(layout, name), name)
      yield* this.addSizes(found)
    })
    return this.mutex.withPermits(1)(prepare)
  }

  /** Journals whatever a commit is about to change. Call it before that commit. */
  protect(snapshot: Snapshot, edits: ReadonlyArray<Edit<unknown>>): Effect.Effect<void, CommitError> {
    const cut = new Set(edits.flatMap(({ _tag, file }) => (_tag === "Append" ? [] : [file])))
    const isCovered = (file: string): boolean => {
      const size = this.sizes.get(this.names.get(file)!)
      return this.backedUp.has(file) || size === 0 || (size !== undefined && !cut.has(file))
    }
    const files = [...new Set(edits.map(({ file }) => file))].filter((file) => !isCovered(file))
    const protect = genWith(this, function* () {
      yield* this.addSizes(new Map())
      for (const file of files) {
        const [located, size] = [this.locate(file), yield* sizeIn(snapshot, file)]
        if (!located.isPlain) this.names.set(file, located.name)
        // Mercurial takes a size of 0 for a missing file.
        const canCut = !located.isPlain && (size === undefined || (size > 0 && !cut.has(file)))
        // Sizes go by names in the store, and `.hg` has a `requires` and a changelog of its own.
        const recorded = located.isPlain ? undefined : this.sizes.get(located.name)
        if (canCut && recorded === undefined) yield* this.addSizes(new Map([[located.name, size ?? 0]]))
        else yield* this.backUp(snapshot, file, located, recorded ?? size)
      }
    })
    return files.length === 0 ? Effect.void : this.mutex.withPermits(1)(protect)
  }

  /** Removes files from the journal that another program has written, so that a rollback does not truncate its work. */
  forget(edits: ReadonlyArray<Edit<unknown>>): void {
    for (const { file } of edits) this.sizes.delete(this.names.get(file)!)
  }

  /** Removes the journal durably, or `hg recover` could roll back an acknowledged transaction. */
  end(): Effect.Effect<void, CommitError> {
    return Effect.asVoid(this.layout.store.commit(this.journal!, [Edit.remove(journalKey(this.layout))], unjournaled))
  }

  private locate(file: string): Located {
    const { folder, owner, encoding } = this.layout
    const name =
      this.names.get(file) ??
      (file.startsWith(folder) ? decodeName(byteStringOf(file.slice(folder.length)), encoding) : undefined)
    return name === undefined
      ? { name: byteStringOf(file.slice(owner.folder.length)), isPlain: true }
      : { name, isPlain: false }
  }

  private addSizes(sizes: ReadonlyMap<ByteString, number>): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      if (this.journal && sizes.size === 0) return
      for (const [name, size] of sizes) this.sizes.set(name, size)
      if (!this.journal) yield* dropBackups(this.layout)
      yield* this.writeAll()
    })
  }

  private writeAll(): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const [{ store }, key] = [this.layout, journalKey(this.layout)]
      const content = formatSizes([[firstLines[this.writer], 0], ...this.sizes])
      const old = this.journal ?? (yield* store.open(key))
      // Another program's journal is not ours to replace, or to end.
      if (!this.journal && (yield* sizeIn(old)) !== undefined) return yield* new Conflict({ key })
      this.isBegun = true
      this.journal = yield* Effect.tapError(store.commit(old, [Edit.replace(key, content)], unjournaled), ({ _tag }) =>
        Effect.sync(() => (this.isBegun = this.journal !== undefined || _tag !== "Conflict"))
      )
    })
  }

  /** `size` is that from before the transaction, which may have appended to the file already. */
  private backUp(
    snapshot: Snapshot,
    file: string,
    located: Located,
    size: number | undefined
  ): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const { store } = this.layout
      const backup = { ...located, backup: size === undefined ? "" : backupStart + this.backups.length }
      if (size !== undefined) {
        const [key, content] = [
          backupKey(this.layout, backup),
          yield* editBytesOf(snapshot, file, { start: 0, end: size })
        ]
        yield* store.commit(yield* store.open(key), [Edit.replace(key, content)], {
          ...unjournaled,
          permissionsFrom: file
        })
      }
      const list = this.backupList ?? (yield* store.open(backupListKey(this.layout)))
      this.backups.push(backup)
      this.backedUp.add(file)
      this.backupList = yield* store.commit(list, [Edit.replace(list.key, formatBackups(this.backups))], unjournaled)
      // Mercurial gives up on a file that is shorter than its journal says.
      if (!located.isPlain && this.sizes.delete(located.name)) yield* this.writeAll()
    })
  }
}
