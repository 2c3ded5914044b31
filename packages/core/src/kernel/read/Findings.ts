import { type DamageReport, isKernelError } from "../KernelError.js"
import type { View } from "../view/View.js"

interface Finding {
  readonly file: string
  readonly rev: number | undefined
  readonly reason: DamageReport["reason"] | "UnknownFlags" | "LimitExceeded" | "ExternalTextUnavailable"
  readonly detail: string
}

/** Collects what `verify` finds, in any order, and works out which revisions fail only because of another. */
export class Findings {
  private readonly found: Array<Finding> = []
  /** The revisions whose texts are lost, with why; `undefined` for one that was not tried, since its base is lost. */
  private readonly lost = new Map<number, Finding | undefined>()
  /** The lost revisions that have no text at all, not even a wrong one. */
  private readonly unbuildable = new Set<number>()

  constructor(private readonly view: View) {}

  /** Records a problem that leaves the text readable. */
  note(
    rev: number | undefined,
    reason: Finding["reason"],
    detail: string,
    file = this.view.container.files.index
  ): void {
    this.found.push({ file, rev, reason, detail })
  }

  /** Records a thrown error that affects no other revision. Rethrows anything that is not damage. */
  noteThrown(rev: number, thrown: unknown): void {
    this.found.push(this.findingOf(rev, thrown))
  }

  wrongText(rev: number, thrown: unknown): void {
    this.lost.set(rev, this.findingOf(rev, thrown))
  }

  noText(rev: number, thrown?: unknown): void {
    this.lost.set(rev, thrown === undefined ? undefined : this.findingOf(rev, thrown))
    this.unbuildable.add(rev)
  }

  hasNoText(rev: number): boolean {
    return this.unbuildable.has(rev)
  }

  problems(): Array<Finding & { readonly affected: ReadonlyArray<number> }> {
    const problems = this.found.map((finding) => ({ ...finding, affected: [] as Array<number> }))
    const causes = new Map<number, (typeof problems)[number]>()
    for (const [rev, finding] of [...this.lost].sort(([a], [b]) => a - b)) {
      let cause = causes.get(this.view.index.deltaBase(rev))
      cause?.affected.push(rev)
      // A chunk that cannot be expanded is damaged whatever became of its base.
      if (finding && (!cause || finding.reason === "BadChunk")) problems.push((cause = { ...finding, affected: [] }))
      if (cause) causes.set(rev, cause)
    }
    return problems.sort((a, b) => (a.rev ?? Infinity) - (b.rev ?? Infinity) || 0)
  }

  private findingOf(rev: number, thrown: unknown): Finding {
    const file = this.view.settings.key
    if (isKernelError(thrown, "CorruptRevlog")) {
      const { file, reason, detail } = thrown.fields
      return { file, rev, reason, detail }
    }
    if (isKernelError(thrown, "ExternalTextUnavailable"))
      return { file, rev, reason: thrown.tag, detail: `its text ${thrown.fields.detail}` }
    if (!isKernelError(thrown, "LimitExceeded")) throw thrown
    const { size, limit, max } = thrown.fields
    return { file, rev, reason: thrown.tag, detail: `it needs at least ${size} bytes, and ${limit} is ${max}` }
  }
}
