import { genWith, makeSemaphore } from "#effect"
import { nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { parseNames } from "../format/bookmarks.js"
import { linesOf } from "../format/lines.js"
import { KnownFiles } from "../store/KnownFiles.js"
import { graphOf } from "./Graph.js"
import type { Reader, Reading } from "./Reader.js"
import { readMarks } from "./readRefs.js"
import { makeOutlook } from "./Visibility.js"
import { type Sight, sightOf } from "./VisibleGraph.js"

interface Seen {
  readonly sight: Sight
  /** Absent while a write is under way, which can end without a change to these files. */
  readonly areMarksCurrent: Reading<boolean> | undefined
}

/**
 * Caches which changesets clients may see. Reads the changelog before `phaseroots`, or a secret changeset could show
 * without its root.
 */
export class Lookout {
  private readonly files = new KnownFiles()
  private readonly turn = makeSemaphore(1)
  private seen: Seen | undefined
  /** Counts the looks that have begun, and says which of them was the last to succeed. */
  private begun = 0
  private ended = 0

  constructor(private readonly reader: Reader) {}

  /** Those who wait for their turn together share one look. */
  get latest(): Reading<Sight> {
    return Effect.suspend(() => {
      const { begun } = this
      return this.turn.withPermits(1)(
        Effect.suspend(() => (this.ended > begun ? Effect.succeed(this.seen!.sight) : this.look()))
      )
    })
  }

  private look(): Reading<Sight> {
    return genWith(this, function* () {
      const number = ++this.begun
      const { sight, areMarksCurrent = Effect.succeed(false) } = this.seen ?? {}
      const [changelog, areCurrent] = [yield* this.reader.latestChangelog, yield* areMarksCurrent]
      if (!areCurrent || (yield* changelog.info()).version !== sight?.outlook.version) {
        this.seen = yield* this.read()
        // A bookmark can have moved on to a changeset that came after the changelog was read.
        if (this.hasStrayBookmark() && (yield* this.hasMoved())) this.seen = yield* this.read()
      }
      this.ended = number
      return this.seen!.sight
    })
  }

  private read(): Reading<Seen> {
    return genWith(this, function* () {
      const { store } = this.reader
      const changelog = yield* this.reader.changelog
      const { version, graph } = yield* graphOf(changelog)
      const { damage } = yield* changelog.info()
      const { marks, transaction, isCurrent } = yield* readMarks(store, this.files)
      // Beside an open transaction, it is what that is writing.
      if (damage && (!transaction || transaction.hasLanded)) return yield* damage
      const outlook = yield* makeOutlook(store, changelog, marks, { version, length: graph.length })
      return { sight: yield* sightOf(outlook, graph), areMarksCurrent: transaction ? undefined : isCurrent }
    })
  }

  private hasStrayBookmark(): boolean {
    const { outlook, graph } = this.seen!.sight
    return [...parseNames(linesOf(outlook.marks.bookmarks)).values()].some(
      (node) => node !== nullNode && graph.revOf(node) === undefined
    )
  }

  private hasMoved(): Reading<boolean> {
    return this.reader.latestChangelog.pipe(
      Effect.flatMap((changelog) => changelog.info()),
      Effect.map(({ version }) => version !== this.seen!.sight.outlook.version)
    )
  }
}
