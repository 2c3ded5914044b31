import { genWith } from "#effect"
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import { once } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { ByteString } from "../format/ByteString.js"
import { findLine, type ManifestLine } from "../format/manifest.js"
import { filelogName, manifestName, type RevlogName } from "../format/names.js"
import { isNode } from "../format/Parsed.js"
import { findManifest } from "../history/changesets.js"
import { readRoot } from "../history/manifests.js"
import type { Reader, Reading } from "../history/Reader.js"
import { isShared, type VisibleGraph } from "../history/Visibility.js"
import type { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import type { Checking, KnownRevisions } from "./IncomingRevlog.js"

const nothing: KnownRevisions = { isEmpty: true, entryOf: () => undefined }

/**
 * The revisions that the repository had when the transfer began. Those that link past that changelog may still be
 * rolled back.
 */
export class LocalRevisions {
  /** The changesets that have come again. */
  readonly repeated = new Set<number>()
  readonly manifests: Checking<KnownRevisions>

  constructor(
    private readonly reader: Reader,
    readonly visible: VisibleGraph,
    readonly isFromOutside: boolean,
    /** Created for the first new revision, so that a transfer with nothing new needs no write permission. */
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

  /** The changesets that the sender may know of. */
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

  /**
   * Prefetches the filelogs that `paths` gives, unless that of `path` is loaded. A failure is ignored here, and
   * reported when that filelog is needed.
   */
  loadAhead(path: ByteString, paths: () => ReadonlyArray<ByteString>): Checking<void> {
    const nameOf = (path: ByteString): RevlogName => filelogName(path, this.reader.layout.encoding)
    return Effect.flatMap(this.spooled, (spooled) =>
      spooled.has(nameOf(path)) ? Effect.void : Effect.ignore(spooled.load(paths().map(nameOf)))
    )
  }

  /** Looks up paths in the manifest of a changeset. */
  filesAt(changeset: Node): Reading<(path: ByteString) => ManifestLine | undefined> {
    return genWith(this, function* () {
      const { manifest } = yield* findManifest(this.reader, changeset)
      const text = manifest === nullNode ? new Uint8Array() : (yield* readRoot(this.reader, manifest)).text
      return (path: ByteString) => Result.getOrUndefined(findLine(text, path))
    })
  }

  private stored(name: RevlogName): Checking<KnownRevisions> {
    const { length } = this.visible.graph
    if (length === 0) return Effect.succeed(nothing)
    return Effect.map(
      Effect.flatMap(this.spooled, (spooled) => spooled.load([name])),
      ([revlog]) => ({
        isEmpty: revlog!.length === 0 || revlog!.entry(0).link >= length,
        entryOf: (node) => {
          const entry = isNode(node) ? revlog!.find(node) : undefined
          return entry && entry.link < length ? entry : undefined
        }
      })
    )
  }
}
