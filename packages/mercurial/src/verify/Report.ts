import type { Finding, Verification } from "../api.js"
import { type RevlogName, trackedPathOf } from "../store/names.js"
import { keyOf } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { byteOrder, printable } from "../texts/binary.js"

type Details = Partial<Pick<Finding, "file" | "rev" | "changeset" | "affected">>

const inOrder = (a: { file: string; rev: number | undefined }, b: typeof a): number =>
  byteOrder(a.file, b.file) || (a.rev ?? -1) - (b.rev ?? -1)

/** Collects findings, which arrive in no fixed order. */
export class Report {
  unchecked = 0
  private readonly problems: Array<Finding> = []
  private readonly warnings: Array<Finding> = []
  private readonly censored: Array<Verification["censored"][number]> = []

  constructor(private readonly store: Store) {}

  problem(name: RevlogName, reason: Finding["reason"], detail: string, details?: Details): void {
    this.problems.push(this.finding(name, reason, detail, details))
  }

  warning(name: RevlogName, reason: Finding["reason"], detail: string, details?: Details): void {
    this.warnings.push(this.finding(name, reason, detail, details))
  }

  censor(name: RevlogName, rev: number): void {
    this.censored.push({ file: keyOf(this.store, `${name}.i`), path: printable(trackedPathOf(name) ?? name), rev })
  }

  sorted(): Pick<Verification, "problems" | "warnings" | "censored" | "unchecked"> {
    const { problems, warnings, censored, unchecked } = this
    return {
      problems: problems.sort(inOrder),
      warnings: warnings.sort(inOrder),
      censored: censored.sort(inOrder),
      unchecked
    }
  }

  private finding(name: RevlogName, reason: Finding["reason"], detail: string, details: Details = {}): Finding {
    const path = trackedPathOf(name)
    const { file = keyOf(this.store, `${name}.i`), rev, changeset, affected = [] } = details
    return { file, path: path === undefined ? undefined : printable(path), rev, changeset, reason, detail, affected }
  }
}
