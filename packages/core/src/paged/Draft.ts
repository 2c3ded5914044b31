import { genWith } from "#effect"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { concatUint8Arrays } from "uint8array-extras"
import type { Edit, EditBytes } from "../Edit.js"
import { randomHex } from "../kernel/bytes/randomHex.js"
import { Conflict, ShortRead, type StoreFailure } from "../StoreError.js"
import { locate, type PagedFile, pagesIn, type Run, sizeOf } from "./KeyState.js"
import { type Page, type PageDatabase, pageSize } from "./PageDatabase.js"

type Drafting<E = never> = Effect.Effect<void, StoreFailure | Conflict | ShortRead | E>

const emptyFile: PagedFile = { runs: [], tail: new Uint8Array() }

/** A file that is written whole stays in its row up to this size, so that one query reads it. */
const maxInline = 8 * pageSize

/** A commit adds so many pages to a file's last run, and then starts one of its own, which it can upload ahead. */
const maxExtension = 256

/** A commit holds so many pages in memory. That is more than a pack has, so a repository's writes are never uploads. */
export const maxHeldPages = 2048

const uploadGraceSeconds = 3600

export const newName = (): string => randomHex(20)

/** The files of one commit, as its edits are applied. */
export class Draft {
  readonly files: Map<string, PagedFile>
  added: Array<Page> = []
  readonly cuts = new Map<string, number>()
  readonly uploads = new Set<string>()

  /** The runs that this commit has started, and that nobody else can add to. */
  private readonly own = new Set<string>()
  private extension = 0

  constructor(
    private readonly database: PageDatabase,
    private readonly key: string,
    files: ReadonlyMap<string, PagedFile>
  ) {
    this.files = new Map(files)
  }

  apply<E>(edit: Edit<E>): Drafting<E> {
    if (edit._tag === "Truncate") return this.truncate(edit.file, edit.size)
    if (edit._tag !== "Append") {
      this.cut(this.files.get(edit.file)?.runs ?? [], 0)
      this.files.delete(edit.file)
    }
    return edit._tag === "Remove"
      ? Effect.void
      : this.append(edit.file, edit.bytes, edit._tag === "Append" ? pageSize : maxInline)
  }

  private append<E>(name: string, bytes: EditBytes<E>, maxTail: number): Drafting<E> {
    return genWith(this, function* () {
      const old = this.files.get(name) ?? emptyFile
      const runs = [...old.runs]
      let [parts, length] = [[old.tail], old.tail.length]
      const fillPages = (): void => {
        const joined = concatUint8Arrays(parts, length)
        length %= pageSize
        for (let at = 0; at < joined.length - length; at += pageSize)
          this.addPage(runs, joined.subarray(at, at + pageSize))
        parts = [joined.slice(joined.length - length)]
      }
      const add = (more: Uint8Array): Drafting =>
        genWith(this, function* () {
          for (let at = 0; at < more.length; at += maxInline) {
            parts.push(new Uint8Array(more.subarray(at, at + maxInline)))
            if ((length += parts.at(-1)!.length) >= maxInline) fillPages()
            if (this.added.length >= maxHeldPages) yield* this.upload()
          }
        })
      yield* ArrayBuffer.isView(bytes) ? add(bytes) : Stream.runForEach(bytes, add)
      if (length >= maxTail) fillPages()
      this.files.set(name, { runs, tail: concatUint8Arrays(parts, length) })
    })
  }

  private addPage(runs: Array<Run>, bytes: Uint8Array): void {
    const last = runs.at(-1)
    const isExtended = last && (this.own.has(last.name) || this.extension++ < maxExtension)
    const { name, pages } = isExtended ? runs.pop()! : this.newRun()
    runs.push({ name, pages: pages + 1 })
    this.added.push({ run: name, index: pages, bytes })
  }

  private newRun(): Run {
    const name = newName()
    return (this.own.add(name), { name, pages: 0 })
  }

  private truncate(name: string, size: number): Drafting {
    return genWith(this, function* () {
      const old = this.files.get(name)
      if (!old || size > sizeOf(old))
        return yield* new ShortRead({ file: name, end: size, size: old ? sizeOf(old) : 0 })
      const [pages, kept] = [pagesIn(old.runs), Math.floor(size / pageSize)]
      if (kept >= pages)
        return void this.files.set(name, { ...old, tail: old.tail.subarray(0, size - pages * pageSize) })

      const [run, index] = locate(old.runs, kept, kept + 1)[0]!
      const page =
        this.added.find((it) => it.run === run && it.index === index)?.bytes ??
        (yield* this.database.read(run, index, index + 1))[0]
      if (!page) return yield* new Conflict({ key: this.key })
      // Older snapshots must not find other bytes in the place of the pages that go, so new ones get a new run.
      this.files.set(name, {
        runs: [...this.cut(old.runs, kept), this.newRun()],
        tail: page.subarray(0, size % pageSize)
      })
    })
  }

  /** Deletes all pages but the first `kept`, and gives the runs of those. */
  private cut(runs: ReadonlyArray<Run>, kept: number): Array<Run> {
    for (const [run, start] of locate(runs, kept, Infinity)) this.cuts.set(run, start)
    this.added = this.added.filter(({ run, index }) => index < (this.cuts.get(run) ?? Infinity))
    return locate(runs, 0, kept).map(([name, , pages]) => ({ name, pages }))
  }

  private upload(): Drafting {
    return genWith(this, function* () {
      const [{ database, key }, time] = [this, Math.floor((yield* Clock.currentTimeMillis) / 1000)]
      if (this.uploads.size === 0) yield* database.discard({ time: time - uploadGraceSeconds })
      for (const run of this.own) {
        const pages = this.added.filter((page) => page.run === run)
        if (pages.length === 0) continue
        this.uploads.add(run)
        if (!(yield* database.upload({ run, key, time }, pages))) return yield* new Conflict({ key })
      }
      this.added = this.added.filter(({ run }) => !this.own.has(run))
    })
  }
}
