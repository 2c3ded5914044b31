import type { Finding, Verification } from "../api.js"
import { byteOrder, printable } from "../format/ByteString.js"
import { type RevlogName, trackedPathOf } from "../format/names.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { keyOf } from "../layout/revlogs.js"

type Details = Partial<Pick<Finding, "file" | "rev" | "changeset" | "affected">>

type About<A> = readonly [RevlogName, A]

/**
 * These reasons come first, since they explain many others. The rest are in the order of files: the changelog, the
 * manifest, and what they refer to.
 */
const causes: ReadonlyArray<string> = ["Journal", "UnfinishedCopy"]

const inOrder = (a: { file: string; rev: number | undefined; reason?: string }, b: typeof a): number =>
  causes.indexOf(b.reason ?? "") - causes.indexOf(a.reason ?? "") ||
  byteOrder(a.file, b.file) ||
  (a.rev ?? -1) - (b.rev ?? -1)

/** Collects findings, which arrive in no fixed order. */
export class Report {
  private problems: Array<About<Finding>> = []
  private warnings: Array<About<Finding>> = []
  private censored: Array<About<Verification["censored"][number]>> = []

  constructor(private readonly layout: RepositoryLayout) {}

  problem(name: RevlogName, reason: Finding["reason"], detail: string, details?: Details): void {
    this.problems.push([name, this.finding(name, reason, detail, details)])
  }

  warning(name: RevlogName, reason: Finding["reason"], detail: string, details?: Details): void {
    this.warnings.push([name, this.finding(name, reason, detail, details)])
  }

  censor(name: RevlogName, rev: number): void {
    const path = printable(trackedPathOf(name) ?? name)
    this.censored.push([name, { file: keyOf(this.layout, `${name}.i`), path, rev }])
  }

  /** Filters some revlogs to those that have problems. */
  damagedAmong(names: ReadonlySet<RevlogName>): Set<RevlogName> {
    return new Set(this.problems.map(([name]) => name).filter((name) => names.has(name)))
  }

  /** Drops all findings about some revlogs. */
  forget(names: ReadonlySet<RevlogName>): void {
    const isKept = ([name]: About<unknown>): boolean => !names.has(name)
    this.problems = this.problems.filter(isKept)
    this.warnings = this.warnings.filter(isKept)
    this.censored = this.censored.filter(isKept)
  }

  sorted(): Pick<Verification, "problems" | "warnings" | "censored"> {
    const sort = <A extends Parameters<typeof inOrder>[0]>(items: Array<About<A>>): Array<A> =>
      items.map(([, item]) => item).sort(inOrder)
    return { problems: sort(this.problems), warnings: sort(this.warnings), censored: sort(this.censored) }
  }

  private finding(name: RevlogName, reason: Finding["reason"], detail: string, details: Details = {}): Finding {
    const path = trackedPathOf(name)
    const { file = keyOf(this.layout, `${name}.i`), rev, changeset, affected = [] } = details
    return { file, path: path === undefined ? undefined : printable(path), rev, changeset, reason, detail, affected }
  }
}
