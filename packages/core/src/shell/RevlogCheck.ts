import { genWith, yieldNow } from "#effect"
import type * as Effect from "effect/Effect"
import { Scan } from "../kernel/read/Scan.js"
import { Suspend } from "../kernel/read/Suspend.js"
import { TextReader } from "../kernel/read/TextReader.js"
import { type Checks, Verifier } from "../kernel/read/Verifier.js"
import { withoutCaches } from "../kernel/view/derivedViews.js"
import type { ReadError } from "../RevlogError.js"
import type { Verification, VerifyOptions } from "./api.js"
import { nextBatch, type Readable, withReader } from "./withReader.js"

/** Checks every revision of a view, with caches of its own. */
export class RevlogCheck {
  private readonly readable: Readable
  private readonly verifier: Verifier
  private readonly scan: Scan<void>

  constructor(
    { view: given, fetcher, externalTexts }: Readable,
    private readonly options: VerifyOptions = {},
    checksTexts = true
  ) {
    const view = withoutCaches(given)
    const inspect = options.inspect as Checks["inspect"]
    const verifier = (this.verifier = new Verifier(view, { hasResolver: externalTexts !== undefined, inspect }))
    this.readable = { view, fetcher, externalTexts }
    this.scan = new Scan(view, { start: options.start }, (reader, rev) =>
      checksTexts ? verifier.visit(reader, rev) : void verifier.checkEntry(rev)
    )
  }

  /** Checks one batch from memory, which is all of most filelogs. If more is left, it gives `undefined`, and `run` goes on from there. */
  runPlain(): Verification | undefined {
    const { scan, readable, verifier } = this
    try {
      if (!scan.isDone) scan.visitBatch(new TextReader(readable.view, scan))
    } catch (thrown) {
      if (!(thrown instanceof Suspend)) throw thrown
    }
    return scan.isDone && verifier.external.length === 0 ? this.conclude() : undefined
  }

  run(): Effect.Effect<Verification, ReadError> {
    return genWith(this, function* () {
      const { scan, readable, verifier } = this
      while (!scan.isDone) {
        yield* nextBatch(readable, scan)
        this.options.onProgress?.(scan.rev, readable.view.totals.revisions)
        // Other fibers can work while the second core hashes this batch.
        yield* yieldNow
      }
      verifier.drainHashes(0)
      for (const rev of verifier.external) yield* withReader(readable, (reader) => verifier.visitExternal(reader, rev))
      return this.conclude()
    })
  }

  private conclude(): Verification {
    const { totals, damage } = this.readable.view
    const { findings, censored, unchecked } = this.verifier
    this.verifier.drainHashes(0)
    if (damage) findings.note(damage.fields.rev, damage.fields.reason, damage.fields.detail, damage.fields.file)
    return { revisions: totals.revisions, problems: findings.problems(), censored, unchecked }
  }
}
