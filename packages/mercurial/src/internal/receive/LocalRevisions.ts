import { genWith } from "#effect"
import * as Result from "#effect/Result"
import { type Entry, type Node, nullNode, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { ByteString } from "../format/ByteString.js"
import { findLine, type ManifestLine } from "../format/manifest.js"
import { filelogName, manifestName, type RevlogName } from "../format/names.js"
import { findManifest } from "../history/changesets.js"
import { readRoot } from "../history/manifests.js"
import type { Reader, Reading } from "../history/Reader.js"
import { isShared, type VisibleGraph } from "../history/Visibility.js"
import { entriesOf } from "../layout/revlogs.js"
import { once } from "../store/once.js"
import type { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import type { Checking, KnownRevisions } from "./RevisionVerifier.js"

const nothing: KnownRevisions = { isEmpty: true, entryOf: () => undefined }

/** What the repository had when history began to arrive. What links past that changelog may yet be taken back. */
export class LocalRevisions {
  /** The changesets that have come again. */
  readonly repeated = new Set<number>()
  readonly manifests: Checking<KnownRevisions>
  private readonly opened = new Set<RevlogName>()

  constructor(
    private readonly reader: Reader,
    readonly visible: VisibleGraph,
    readonly isFromOutside: boolean,
    /** Made when the first revision comes, since having nothing to do needs no right to write. */
    readonly spooled: Checking<SpooledRevlogs>
  ) {
    this.manifests = once(this.stored(manifestName))
  }

  get isEmpty(): boolean {
    return this.visible.graph.length === 0
  }

  /** Whether the sender may know of a changeset. */
  mayKnow(rev: number, visible = this.visible): boolean {
    return !this.isFromOutside || isShared(visible, rev) || this.repeated.has(rev)
  }

  /** Those that the sender may know of. */
  get changesets(): KnownRevisions {
    const { graph } = this.visible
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

  file(path: ByteString): Checking<KnownRevisions> {
    return this.stored(filelogName(path, this.reader.layout.encoding))
  }

  /** Side by side, since in a bucket each is a round trip. One that fails does so again when it is needed. */
  openAhead(paths: ReadonlyArray<ByteString>): Effect.Effect<void> {
    return Effect.forEach(paths, (path) => Effect.ignore(this.open(filelogName(path, this.reader.layout.encoding))), {
      concurrency: "unbounded",
      discard: true
    })
  }

  hasOpened(path: ByteString): boolean {
    return this.opened.has(filelogName(path, this.reader.layout.encoding))
  }

  /** Looks up paths in the manifest of a changeset. */
  filesAt(changeset: Node): Reading<(path: ByteString) => ManifestLine | undefined> {
    return genWith(this, function* () {
      const { manifest } = yield* findManifest(this.reader, changeset)
      const text = manifest === nullNode ? new Uint8Array() : (yield* readRoot(this.reader, manifest)).text
      return (path: ByteString) => Result.getOrUndefined(findLine(text, path))
    })
  }

  private open(name: RevlogName): Checking<Revlog.Revlog> {
    return genWith(this, function* () {
      const { opened } = yield* this.spooled
      const { log } = yield* opened.open(name)
      const { files } = yield* log.info()
      this.opened.add(name)
      if (name !== manifestName) opened.weigh(name, yield* log.length, files[0]?.size ?? 0)
      return log
    })
  }

  private stored(name: RevlogName): Checking<KnownRevisions> {
    return Effect.suspend(() =>
      this.isEmpty ? Effect.succeed(nothing) : Effect.flatMap(this.open(name), (log) => this.storedIn(log))
    )
  }

  private storedIn(log: Revlog.Revlog): Effect.Effect<KnownRevisions> {
    return Effect.map(entriesOf(log), (all) => {
      const entries = new Map<Node, Entry>()
      for (const entry of all) if (entry.link < this.visible.graph.length) entries.set(entry.node, entry)
      return { isEmpty: entries.size === 0, entryOf: (node) => entries.get(node) }
    })
  }
}
