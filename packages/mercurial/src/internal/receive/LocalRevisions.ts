import { genWith } from "#effect"
import * as Result from "#effect/Result"
import { type Entry, type Node, nullNode, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Binary } from "../format/ByteString.js"
import { findLine, type ManifestLine } from "../format/manifest.js"
import { filelogName, manifestName, type RevlogName } from "../format/names.js"
import { findManifest } from "../history/changesets.js"
import { readRoot } from "../history/manifests.js"
import type { Reader, Reading } from "../history/Reader.js"
import { isShared, type Sight } from "../history/VisibleGraph.js"
import { entriesOf } from "../layout/revlogs.js"
import { once } from "../store/once.js"
import type { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import type { Checking, Stored } from "./RevisionVerifier.js"

const nothing: Stored = { isEmpty: true, entryOf: () => undefined }

/** What the repository had when history began to arrive. What links past that changelog may yet be taken back. */
export class Holdings {
  /** The changesets that have come again. */
  readonly repeated = new Set<number>()
  readonly manifests: Checking<Stored>
  private readonly opened = new Set<RevlogName>()

  constructor(
    private readonly reader: Reader,
    readonly sight: Sight,
    readonly isFromOutside: boolean,
    /** Made when the first revision comes, since having nothing to do needs no right to write. */
    readonly spooled: Checking<SpooledRevlogs>
  ) {
    this.manifests = once(this.stored(manifestName))
  }

  get isEmpty(): boolean {
    return this.sight.graph.length === 0
  }

  /** Whether the sender may know of a changeset. */
  mayKnow(rev: number, sight = this.sight): boolean {
    return !this.isFromOutside || isShared(sight, rev) || this.repeated.has(rev)
  }

  /** Those that the sender may know of. */
  get changesets(): Stored {
    const { graph } = this.sight
    return {
      isEmpty: this.isEmpty,
      entryOf: (node) => {
        const rev = graph.revOf(node)
        return rev !== undefined && this.mayKnow(rev) ? { node, flags: 0 } : undefined
      },
      onProof: (node) => {
        const rev = graph.revOf(node)
        if (rev !== undefined) this.repeated.add(rev)
      }
    }
  }

  file(path: Binary): Checking<Stored> {
    return this.stored(filelogName(path, this.reader.store.encoding))
  }

  /** Side by side, since in a bucket each is a round trip. One that fails does so again when it is needed. */
  openAhead(paths: ReadonlyArray<Binary>): Effect.Effect<void> {
    return Effect.forEach(paths, (path) => Effect.ignore(this.open(filelogName(path, this.reader.store.encoding))), {
      concurrency: "unbounded",
      discard: true
    })
  }

  hasOpened(path: Binary): boolean {
    return this.opened.has(filelogName(path, this.reader.store.encoding))
  }

  /** Looks up paths in the manifest of a changeset. */
  filesAt(changeset: Node): Reading<(path: Binary) => ManifestLine | undefined> {
    return genWith(this, function* () {
      const { manifest } = yield* findManifest(this.reader, changeset)
      const text = manifest === nullNode ? new Uint8Array() : (yield* readRoot(this.reader, manifest)).text
      return (path: Binary) => Result.getOrUndefined(findLine(text, path))
    })
  }

  private open(name: RevlogName): Checking<Revlog.Revlog> {
    return genWith(this, function* () {
      const { handles } = yield* this.spooled
      const { log } = yield* handles.open(name)
      const { files } = yield* log.info()
      this.opened.add(name)
      if (name !== manifestName) handles.weigh(name, yield* log.length, files[0]?.size ?? 0)
      return log
    })
  }

  private stored(name: RevlogName): Checking<Stored> {
    return Effect.suspend(() =>
      this.isEmpty ? Effect.succeed(nothing) : Effect.flatMap(this.open(name), (log) => this.storedIn(log))
    )
  }

  private storedIn(log: Revlog.Revlog): Effect.Effect<Stored> {
    return Effect.map(entriesOf(log), (all) => {
      const entries = new Map<Node, Entry>()
      for (const entry of all) if (entry.link < this.sight.graph.length) entries.set(entry.node, entry)
      return { isEmpty: entries.size === 0, entryOf: (node) => entries.get(node) }
    })
  }
}
