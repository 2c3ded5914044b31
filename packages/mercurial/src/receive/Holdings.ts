import { genWith } from "#effect"
import * as Result from "#effect/Result"
import { type Entry, type Node, nullNode, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { findManifest } from "../history/changesets.js"
import { readRoot } from "../history/manifests.js"
import { once } from "../history/once.js"
import type { Reader, Reading } from "../history/Reader.js"
import { isShared, type Sight } from "../history/Sight.js"
import { Filelogs } from "../store/Filelogs.js"
import { filelogName, type RevlogName } from "../store/names.js"
import { entriesOf } from "../store/revlogs.js"
import type { Binary } from "../texts/binary.js"
import { findLine, type ManifestLine } from "../texts/Manifest.js"
import type { Stored } from "./Arrivals.js"

const nothing: Stored = { log: undefined, entryOf: () => undefined }

/** What the repository had when history began to arrive. What links past that changelog may yet be taken back. */
export class Holdings {
  /** Those of the filelogs that have been opened. */
  readonly versions = new Map<RevlogName, string>()
  /** The changesets that have come again. */
  readonly repeated = new Set<number>()
  readonly manifests: Reading<Stored>
  private readonly filelogs: Filelogs

  constructor(
    private readonly reader: Reader,
    readonly sight: Sight,
    readonly isFromOutside: boolean
  ) {
    this.filelogs = new Filelogs(reader.store)
    const refreshed = Effect.tap(reader.manifest, (log) => log.refresh())
    this.manifests = this.isEmpty
      ? Effect.succeed(nothing)
      : once(Effect.flatMap(refreshed, (log) => this.storedIn(log)))
  }

  get isEmpty(): boolean {
    return this.sight.graph.length === 0
  }

  /** Whether the sender may know of a changeset. */
  mayKnow(rev: number, sight = this.sight): boolean {
    return !this.isFromOutside || isShared(sight, rev) || this.repeated.has(rev)
  }

  /** Those that the sender may know of. */
  get changesets(): Reading<Stored> {
    const { graph } = this.sight
    return Effect.map(this.reader.changelog, (log) => ({
      log,
      entryOf: (node) => {
        const rev = graph.revOf(node)
        return rev !== undefined && this.mayKnow(rev) ? { node, flags: 0 } : undefined
      },
      onProof: (node) => {
        const rev = graph.revOf(node)
        if (rev !== undefined) this.repeated.add(rev)
      }
    }))
  }

  file(path: Binary): Reading<Stored> {
    if (this.isEmpty) return Effect.succeed(nothing)
    return Effect.flatMap(this.open(path), (log) => this.storedIn(log))
  }

  /** Side by side, since in a bucket each is a round trip. One that fails does so again when it is needed. */
  openAhead(paths: ReadonlyArray<Binary>): Effect.Effect<void> {
    return Effect.forEach(paths, (path) => Effect.ignore(this.open(path)), { concurrency: "unbounded", discard: true })
  }

  hasOpened(path: Binary): boolean {
    return this.versions.has(filelogName(path, this.reader.store.encoding))
  }

  /** Looks up paths in the manifest of a changeset. */
  filesAt(changeset: Node): Reading<(path: Binary) => ManifestLine | undefined> {
    return genWith(this, function* () {
      const { manifest } = yield* findManifest(this.reader, changeset)
      const text = manifest === nullNode ? new Uint8Array() : (yield* readRoot(this.reader, manifest)).text
      return (path: Binary) => Result.getOrUndefined(findLine(text, path))
    })
  }

  private open(path: Binary): Reading<Revlog.Revlog> {
    return genWith(this, function* () {
      const name = filelogName(path, this.reader.store.encoding)
      const { log } = yield* this.filelogs.open(name)
      const { version, files } = yield* log.info()
      this.versions.set(name, version)
      this.filelogs.weigh(
        name,
        yield* log.length,
        files.reduce((sum, { size }) => sum + size, 0)
      )
      return log
    })
  }

  private storedIn(log: Revlog.Revlog): Effect.Effect<Stored> {
    return Effect.map(entriesOf(log), (all) => {
      const entries = new Map<Node, Entry>()
      for (const entry of all) if (entry.link < this.sight.graph.length) entries.set(entry.node, entry)
      return { log: entries.size > 0 ? log : undefined, entryOf: (node) => entries.get(node) }
    })
  }
}
