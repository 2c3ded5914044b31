import * as Effect from "effect/Effect"
import { hexNumber } from "../bytes/bytes.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { parentFlaw, placementFlaw } from "../index/flaws.js"
import type { Verification, VerifyOptions } from "../revlog/api.js"
import { CorruptRevlog, LimitExceeded, type ReadError } from "../revlog/RevlogError.js"
import type { View } from "../storage/History.js"
import { Findings } from "./Findings.js"
import { Scan } from "./Scan.js"
import { resolving } from "./suspense.js"
import { type DeferredHash, TextReader } from "./TextReader.js"
import { deferHash, digestOf, hashMismatch, realText, tombstoneOf, unknownFlagsOf } from "./texts.js"

/** More than another thread can have waiting, so that it is never waited for. */
const MAX_DEFERRED = 64

const attempt = <A>(work: () => A): A | CorruptRevlog | LimitExceeded => {
  try {
    return work()
  } catch (thrown) {
    if (thrown instanceof CorruptRevlog || thrown instanceof LimitExceeded) return thrown
    throw thrown
  }
}

class Verifier {
  readonly findings: Findings
  readonly censored: Array<number> = []
  readonly unchecked: Array<number> = []
  readonly external: Array<number> = []
  private readonly hashing: Array<DeferredHash & { readonly size: number }> = []

  constructor(
    private readonly view: View,
    private readonly inspect: VerifyOptions["inspect"]
  ) {
    this.findings = new Findings(view.history)
  }

  visit(reader: TextReader, rev: number): void {
    const { findings, inspect } = this
    const { index } = reader.history
    // All reading comes first, since it may have to be run again. A lost base still leaves the chunk to be checked.
    const sidedata = attempt(() => reader.chunks.sidedata(rev))
    const text = attempt(() =>
      findings.hasNoText(index.deltaBase(rev)) ? void reader.delta(rev) : reader.storedText(rev).bytes
    )
    const written = inspect && text instanceof Uint8Array ? reader.written(rev, text.length) : []

    const hasParents = this.checkEntry(rev)
    if (!(sidedata instanceof Uint8Array)) findings.noteThrown(rev, sidedata)
    if (!(text instanceof Uint8Array)) return findings.noText(rev, text)
    inspect?.(index.entry(rev), text, written)
    if (hasParents) this.checkText(reader, rev, text)
  }

  /** Compares the oldest deferred hashes, until at most `count` are left. */
  settle(count: number): void {
    while (this.hashing.length > count) {
      const { rev, digest, size } = this.hashing.shift()!
      this.compare(rev, digest(), size)
    }
  }

  /** Returns whether its parents exist, without which there is no hash to check. */
  private checkEntry(rev: number): boolean {
    const { history, container } = this.view
    const { index, likelyCause } = history
    const badParent = parentFlaw(index, rev)
    for (const flaw of [placementFlaw(index, rev, container.docket !== undefined), badParent]) {
      if (flaw) this.findings.note(rev, flaw.reason, flaw.detail + likelyCause)
    }
    const first = index.revOf(index.nodeOf(rev))
    if (first !== rev) this.findings.note(rev, "DuplicateNode", `it has the node of revision ${first}`)
    return badParent === undefined
  }

  private checkText(reader: TextReader, rev: number, text: Uint8Array): void {
    const { history } = reader
    const flags = history.index.flags(rev)
    const unknown = unknownFlagsOf(history, rev)
    if (unknown !== 0)
      return this.findings.note(rev, "UnknownFlags", `it has the unknown flags ${hexNumber(unknown, 4)}`)
    if (flags & RevisionFlags.censored) {
      const tombstone = attempt(() => tombstoneOf(reader, rev))
      if (typeof tombstone === "string") this.censored.push(rev)
      else this.findings.noteThrown(rev, tombstone)
    } else if (flags & RevisionFlags.external && history.settings.externalTexts) {
      this.external.push(rev)
    } else if (flags & (RevisionFlags.external | RevisionFlags.ellipsis)) {
      this.unchecked.push(rev)
    } else {
      return this.checkHash(rev, text)
    }
    this.checkSize(rev, text.length)
  }

  private checkHash(rev: number, text: Uint8Array): void {
    const { history } = this.view
    const deferred = deferHash(history, rev, text)
    if (!deferred) return this.compare(rev, digestOf(history, rev, text), text.length)
    this.hashing.push({ rev, digest: deferred.digest, size: text.length })
    this.settle(MAX_DEFERRED)
  }

  private compare(rev: number, digest: Uint8Array, size: number): void {
    const mismatch = hashMismatch(this.view.history, rev, digest)
    if (mismatch) this.findings.wrongText(rev, mismatch)
    else this.checkSize(rev, size)
  }

  private checkSize(rev: number, size: number): void {
    const claimed = this.view.history.index.size(rev)
    if (claimed !== size && claimed !== -1) {
      this.findings.note(rev, "BadSize", `its text has ${size} bytes, and its entry says ${claimed}`)
    }
  }
}

/** Checks a view that nothing has read from yet, so that no cache can hide damage. */
export const verifyView: (view: View, options?: VerifyOptions) => Effect.Effect<Verification, ReadError> =
  Effect.fnUntraced(function* (view, options) {
    const { history, extent, damage } = view
    const verifier = new Verifier(view, options?.inspect)
    const { findings, censored, unchecked } = verifier

    const scan = new Scan(view, undefined, (reader, rev) => verifier.visit(reader, rev))
    while (!scan.isDone) {
      yield* scan.next()
      options?.onProgress?.(scan.rev, extent.revisions)
    }
    verifier.settle(0)
    for (const rev of verifier.external) {
      const reader = new TextReader(history)
      const note = (error: unknown): Effect.Effect<void> => Effect.sync(() => findings.noteThrown(rev, error))
      yield* Effect.catchTags(
        resolving(() => realText(reader, rev)),
        { CorruptRevlog: note, ExternalTextUnavailable: note, LimitExceeded: note }
      )
    }
    if (damage) findings.note(damage.rev, damage.reason, damage.detail, damage.file)
    return { revisions: extent.revisions, problems: findings.problems(), censored, unchecked }
  })
