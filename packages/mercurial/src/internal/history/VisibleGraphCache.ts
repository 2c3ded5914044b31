import { genWith, makeSemaphore } from "#effect"
import { nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { parseNames } from "../format/bookmarks.js"
import { linesOf } from "../format/lines.js"
import { KnownFiles } from "../store/KnownFiles.js"
import { graphOf } from "./Graph.js"
import type { Reader, Reading } from "./Reader.js"
import { readRefs } from "./readRefs.js"
import { sharedRuns } from "./sharedRuns.js"
import { makeVisibility, type VisibleGraph, visibleGraphOf } from "./Visibility.js"

interface Seen {
  readonly visible: VisibleGraph
  /** Absent while a write is under way, which can end without a change to these files. */
  readonly areRefsCurrent: Reading<boolean> | undefined
}

const maxReads = 4

/**
 * Caches which changesets clients may see. Reads the changelog before `phaseroots`, or a secret changeset could show
 * without its root.
 */
export class VisibleGraphCache {
  private readonly files = new KnownFiles()
  private seen: Seen | undefined

  constructor(private readonly reader: Reader) {}

  readonly latest: Reading<VisibleGraph> = Effect.map(
    sharedRuns(makeSemaphore(1).withPermits(1), () => this.look()),
    () => this.seen!.visible
  )

  private look(): Reading<void> {
    return genWith(this, function* () {
      const { visible, areRefsCurrent = Effect.succeed(false) } = this.seen ?? {}
      const [changelog, areCurrent] = [yield* this.reader.latestChangelog, yield* areRefsCurrent]
      if (!areCurrent || (yield* changelog.info()).version !== visible?.graph.version) {
        this.seen = yield* this.read()
        // A bookmark or a marker may name a changeset that came after the changelog was read.
        for (let tries = 1; tries < maxReads && this.mayBeAhead() && (yield* this.hasMoved()); tries++)
          this.seen = yield* this.read()
      }
    })
  }

  private read(): Reading<Seen> {
    return genWith(this, function* () {
      const { layout } = this.reader
      const changelog = yield* this.reader.changelog
      const graph = yield* graphOf(changelog)
      const { damage } = yield* changelog.info()
      const { refs, transaction, isCurrent } = yield* readRefs(layout, this.files)
      // Beside an open transaction, the damage is only its unfinished append.
      if (damage && (!transaction || transaction.hasLanded)) return yield* damage
      return {
        visible: yield* visibleGraphOf(makeVisibility(layout, graph, refs)),
        areRefsCurrent: transaction ? undefined : isCurrent
      }
    })
  }

  private mayBeAhead(): boolean {
    const { refs, graph } = this.seen!.visible
    if (refs.markers) return true
    return [...parseNames(linesOf(refs.bookmarks)).values()].some(
      (node) => node !== nullNode && graph.revOf(node) === undefined
    )
  }

  private hasMoved(): Reading<boolean> {
    return this.reader.latestChangelog.pipe(
      Effect.flatMap((changelog) => changelog.info()),
      Effect.map(({ version }) => version !== this.seen!.visible.graph.version)
    )
  }
}
