import type { ByteRange } from "../bytes/ByteRange.js"
import { hexNumber } from "../bytes/bytes.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { baseProblem, type EntryProblem, parentProblem, placementProblem } from "../index/problems.js"
import type { NamedEntry } from "../index/RevlogIndex.js"
import { KernelError } from "../KernelError.js"
import { rangeProblem } from "../view/entryProblems.js"
import type { View } from "../view/View.js"
import { Findings } from "./Findings.js"
import { ownDelta, writtenBy } from "./ownDelta.js"
import type { DeferredHash, TextReader } from "./TextReader.js"
import { deferHash, digestOf, hashMismatch, realText, tombstoneOf, unknownFlagsOf } from "./texts.js"

/** More than the hash thread can queue, so that the verifier never waits for it. */
const MAX_DEFERRED = 64

const attempt = <A>(work: () => A): A | KernelError => {
  try {
    return work()
  } catch (thrown) {
    if (thrown instanceof KernelError) return thrown
    throw thrown
  }
}

export interface Checks {
  /** Whether external texts can be fetched. */
  readonly hasResolver: boolean
  readonly inspect: ((entry: NamedEntry, text: Uint8Array, written: ReadonlyArray<ByteRange>) => void) | undefined
}

/** Checks each revision that it visits. The view must have no caches yet, which could hide damage. */
export class Verifier {
  readonly findings: Findings
  readonly censored: Array<number> = []
  readonly unchecked: Array<number> = []
  readonly external: Array<number> = []
  private readonly hashing: Array<DeferredHash & { readonly size: number }> = []

  constructor(
    private readonly view: View,
    private readonly checks: Checks
  ) {
    this.findings = new Findings(view)
  }

  visit(reader: TextReader, rev: number): void {
    const { findings } = this
    const { inspect } = this.checks
    const { index, container } = reader.view
    // All reading comes first, since a read may suspend and run this again. A chunk is checked even if its base is
    // lost.
    const sidedata = container.header.format.holds.sidedata && attempt(() => reader.chunks.sidedata(rev))
    const text = attempt(() =>
      findings.hasNoText(index.deltaBase(rev)) ? void ownDelta(reader, rev) : reader.storedText(rev).bytes
    )
    const written = inspect && text instanceof Uint8Array ? writtenBy(reader, rev, text.length) : []

    const hasParents = this.checkEntry(rev)
    if (sidedata instanceof KernelError) findings.noteThrown(rev, sidedata)
    if (!(text instanceof Uint8Array)) return findings.noText(rev, text)
    inspect?.(index.entry(rev), text, written)
    if (hasParents) this.checkText(reader, rev, text)
  }

  /** Checks one of the revisions in `external`. */
  visitExternal(reader: TextReader, rev: number): void {
    const text = attempt(() => realText(reader, rev))
    if (text instanceof KernelError) this.findings.noteThrown(rev, text)
  }

  /** Compares the oldest deferred hashes, until at most `count` are left. */
  drainHashes(count: number): void {
    while (this.hashing.length > count) {
      const { rev, digest, size } = this.hashing.shift()!
      this.compare(rev, digest(), size)
    }
  }

  /** Returns whether its parents exist, without which there is no hash to check. */
  checkEntry(rev: number): boolean {
    const { index, container } = this.view
    const badParent = parentProblem(index, rev)
    const misplaced = placementProblem(index, rev, container.docket !== undefined)
    // A bad base is reported by the text that it loses.
    const outOfRange = (misplaced ?? badParent ?? baseProblem(index, rev)) ? undefined : rangeProblem(this.view, rev)
    if (misplaced) this.noteProblem(misplaced)
    if (badParent) this.noteProblem(badParent)
    if (outOfRange) this.noteProblem(outOfRange)
    const first = index.nodes.firstLike(rev)
    if (first !== rev) this.findings.note(rev, "DuplicateNode", `it has the node of revision ${first}`)
    return badParent === undefined
  }

  private noteProblem({ rev, reason, detail }: EntryProblem): void {
    this.findings.note(rev, reason, detail + this.view.likelyCause)
  }

  private checkText(reader: TextReader, rev: number, text: Uint8Array): void {
    const { view } = reader
    const flags = view.index.flags(rev)
    const unknown = unknownFlagsOf(view, rev)
    if (unknown !== 0)
      return this.findings.note(rev, "UnknownFlags", `it has the unknown flags ${hexNumber(unknown, 4)}`)
    if (flags & RevisionFlags.censored) {
      const tombstone = attempt(() => tombstoneOf(reader, rev))
      if (typeof tombstone === "string") this.censored.push(rev)
      else this.findings.noteThrown(rev, tombstone)
    } else if (flags & RevisionFlags.external && this.checks.hasResolver) {
      this.external.push(rev)
    } else if (flags & (RevisionFlags.external | RevisionFlags.ellipsis)) {
      this.unchecked.push(rev)
    } else {
      return this.checkHash(rev, text)
    }
    this.checkSize(rev, text.length)
  }

  private checkHash(rev: number, text: Uint8Array): void {
    const { view } = this
    const deferred = deferHash(view, rev, text)
    if (!deferred) return this.compare(rev, digestOf(view, rev, text), text.length)
    this.hashing.push({ rev, digest: deferred.digest, size: text.length })
    this.drainHashes(MAX_DEFERRED)
  }

  private compare(rev: number, digest: Uint8Array, size: number): void {
    const mismatch = hashMismatch(this.view, rev, digest)
    if (mismatch) this.findings.wrongText(rev, mismatch)
    else this.checkSize(rev, size)
  }

  private checkSize(rev: number, size: number): void {
    const claimed = this.view.index.size(rev)
    if (claimed !== size && claimed !== -1) {
      this.findings.note(rev, "BadSize", `its text has ${size} bytes, and its entry says ${claimed}`)
    }
  }
}
