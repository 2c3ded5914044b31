import * as Effect from "effect/Effect"
import type { ByteStoreService } from "../ByteStore.js"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import { isInline } from "../kernel/format/header.js"
import type { RangedPart } from "../kernel/read/RangeReader.js"
import { emptyTotals, totalsOf } from "../kernel/view/Container.js"
import { sameEntries } from "../kernel/view/View.js"
import type { OpenError } from "../RevlogError.js"
import { StaleSnapshot } from "../StoreError.js"
import { backOff } from "./backOff.js"
import { hasOnlyGrown, load, type Loaded } from "./load.js"
import { openSnapshot, readRange } from "./storeCalls.js"

const MAX_ATTEMPTS = 50
/**
 * Beside a writer that never pauses, every read is outdated. After this many rechecks, bytes are accepted if the
 * entries are unchanged.
 */
const MAX_RECHECKS = 3

/**
 * Fetches data and sidedata for all views that share an index. When its snapshot goes stale, it continues from the
 * store's current files, as far as their entries are the same. So a compaction, or a strip of later revisions, does not
 * disturb a reader, and a reader never gets another revision's bytes.
 */
export class Fetcher {
  /** The longest of those views, with the files in which its bytes can still be found. */
  private source: Loaded

  constructor(
    private readonly store: ByteStoreService,
    loaded: Loaded
  ) {
    this.source = loaded
  }

  /** Gives the fetcher for a later view. That is this one if the view shares the index. */
  advanceTo(loaded: Loaded): Fetcher {
    const { view } = this.source
    if (loaded.view.index !== view.index) return new Fetcher(this.store, loaded)
    if (loaded.view.totals.revisions >= view.totals.revisions) this.source = loaded
    return this
  }

  /** How many bytes of a part can be fetched, as far as is known. */
  reach(part: RangedPart): number {
    return this.source.view.totals[part]
  }

  fetch(part: RangedPart, range: ByteRange, attempt = 1): Effect.Effect<Uint8Array, OpenError> {
    const { source } = this
    const { view, snapshot } = source
    const file = view.container.files[part]
    if (file === undefined || range.end > view.totals[part] || attempt > MAX_ATTEMPTS) {
      return Effect.fail(new StaleSnapshot({ key: view.settings.key }))
    }
    const again = () => this.fetch(part, range, attempt + 1)
    // Another program may have truncated the files and appended other bytes, so an outdated read is checked again.
    const confirm = (bytes: Uint8Array) =>
      Effect.flatMap(openSnapshot(this.store, snapshot.key), (now) =>
        hasOnlyGrown(source, now)
          ? Effect.succeed(bytes)
          : Effect.flatMap(this.relocate(source), () =>
              attempt >= MAX_RECHECKS && range.end <= this.reach(part) ? Effect.succeed(bytes) : again()
            )
      )
    return Effect.matchEffect(readRange(snapshot, file, range), {
      onSuccess: (bytes) => (snapshot.isOutdated?.() ? confirm(bytes) : Effect.succeed(bytes)),
      onFailure: (error) =>
        error._tag === "StaleSnapshot" || error._tag === "ShortRead"
          ? backOff(attempt).pipe(
              Effect.flatMap(() => this.relocate(source)),
              Effect.flatMap(again)
            )
          : Effect.fail(error)
    })
  }

  private relocate(stale: Loaded): Effect.Effect<void, OpenError> {
    if (this.source !== stale) return Effect.void
    const { view } = stale
    return Effect.map(load(this.store, view.settings), ({ snapshot, view: now }) => {
      if (this.source !== stale) return
      const { container } = now
      const same = isInline(container.header) ? 0 : sameEntries(view, now)
      const totals = same === 0 ? emptyTotals : totalsOf(container, view.index, same)
      this.source = { snapshot, view: { ...view, container, totals } }
    })
  }
}
