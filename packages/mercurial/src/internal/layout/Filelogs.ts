import { provideScope } from "#effect"
import type { OpenError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { isFilelog, type RevlogName } from "../format/names.js"
import type { RepositoryLayout } from "./RepositoryLayout.js"
import { type Opened, openNamed } from "./revlogs.js"

const maxHandles = 512
const maxBytes = 64 * 2 ** 20
const cacheSize = 2 ** 20

interface Kept {
  readonly opened: Opened
  /** The most that it can hold. */
  readonly bytes: number
  /** The round in which it last asked the store. */
  readonly round: number
}

/** The filelogs that were written to last. A handle holds only memory, so one that is dropped needs no closing. */
export class Filelogs {
  /** The least lately used first. */
  private readonly kept = new Map<RevlogName, Kept>()
  private bytes = 0
  private round = 0

  constructor(private readonly layout: RepositoryLayout) {}

  /** Has each handle refreshed before its next use. */
  doubt(): void {
    this.round++
  }

  open(name: RevlogName): Effect.Effect<Opened, OpenError> {
    return Effect.suspend(() => {
      const { round } = this
      const known = this.kept.get(name)
      const current = !known
        ? this.openAfresh(name)
        : known.round === round
          ? Effect.succeed(known.opened)
          : Effect.as(known.opened.log.refresh(), known.opened)
      return Effect.map(current, (opened) => {
        this.keep(name, { opened, round, bytes: known?.bytes ?? 0 })
        return opened
      })
    })
  }

  /** Counts what a handle may hold once texts of up to `size` bytes have gone through it. */
  weigh(name: RevlogName, revisions: number, size: number): void {
    const known = this.kept.get(name)
    if (known) this.keep(name, { ...known, bytes: size + Math.min(cacheSize, revisions * size) + 256 * revisions })
  }

  drop(name: RevlogName): void {
    this.bytes -= this.kept.get(name)?.bytes ?? 0
    this.kept.delete(name)
  }

  private openAfresh(name: RevlogName): Effect.Effect<Opened, OpenError> {
    const options = isFilelog(name) ? { cacheSize } : {}
    return Effect.flatMap(Scope.make(), (scope) => provideScope(openNamed(this.layout, name, options), scope))
  }

  private keep(name: RevlogName, kept: Kept): void {
    this.drop(name)
    this.kept.set(name, kept)
    this.bytes += kept.bytes
    for (const oldest of this.kept.keys()) {
      if (this.kept.size <= maxHandles && this.bytes <= maxBytes) return
      this.drop(oldest)
    }
  }
}
