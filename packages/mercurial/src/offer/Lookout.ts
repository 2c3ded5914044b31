import { genWith, makeSemaphore } from "#effect"
import { nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { deliveryIn, marksAfter } from "../history/delivered.js"
import { graphOf } from "../history/Graph.js"
import { makeOutlook } from "../history/Outlook.js"
import type { Reader, Reading } from "../history/Reader.js"
import { type Sight, sightOf } from "../history/Sight.js"
import { hasLocks } from "../journal/locks.js"
import { parseNames } from "../marks/bookmarks.js"
import { linesOf } from "../marks/lines.js"
import { readMarks } from "../marks/Marks.js"
import { KnownFiles } from "../store/KnownFiles.js"

interface Seen {
  readonly sight: Sight
  /** Absent while a write is under way, which can end without a change to these files. */
  readonly areMarksCurrent: Reading<boolean> | undefined
}

/**
 * Keeps a sight that is safe to serve. A root is stored before its changesets, so the marks are read after the changelog:
 * side by side, a secret changeset could pass for a public one. To see that nothing has changed takes four looks at once.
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
      const [changelog, areCurrent] = yield* Effect.all([this.reader.latestChangelog, areMarksCurrent], {
        concurrency: 2
      })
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
      const delivery = yield* deliveryIn(store)
      // Where there are no locks, no transaction runs.
      const { marks: stored, journal, isCurrent } = yield* readMarks(store, this.files, hasLocks(store) || !!damage)
      // Beside a journal, it is what Mercurial is writing.
      if (damage && !journal) return yield* damage
      const marks = marksAfter(stored, delivery, (node) => graph.revOf(node) !== undefined)
      const outlook = yield* makeOutlook(store, changelog, marks, { version, length: graph.length })
      return { sight: yield* sightOf(outlook, graph), areMarksCurrent: journal ? undefined : isCurrent }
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
