import { InvalidKey } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type FileState, versionOf } from "../calls/FileState.js"
import type { Disk } from "./Disk.js"
import type { DiskError } from "./failure.js"
import { folderOf, within } from "./names.js"

const maxRemembered = 100_000

const inOtherCase = (name: string): string => (name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase())
const inOtherForm = (name: string): string => name.normalize(name === name.normalize("NFC") ? "NFD" : "NFC")
const folded = (name: string): string => name.normalize("NFC").toLowerCase()

/**
 * Refuses a name that the file system takes for another, as those of macOS and Windows do with other capitals or another
 * form of an accent. Two keys would otherwise share one file.
 */
export class CaseCheck {
  /** The folders that are known to be case-sensitive. */
  private readonly caseSensitive = new Set<string>()
  /** In other folders, the identity of each file whose exact name was found in the listing. */
  private readonly listed = new Map<string, string>()
  private lastListing: { readonly version: string; readonly names: ReadonlySet<string> } | undefined

  constructor(private readonly disk: Disk) {}

  /** Checks a file and the folders that lead to it, as far as they exist. */
  check(file: string): Effect.Effect<void, DiskError> {
    if (file === "") return Effect.void
    const folder = folderOf(file)
    const name = file.slice(file.lastIndexOf("/") + 1)
    const others = [inOtherForm(name), this.caseSensitive.has(folder) ? name : inOtherCase(name)].filter(
      (it) => it !== name
    )
    return others.length === 0
      ? this.check(folder)
      : Effect.flatMap(this.check(folder), () => Effect.gen(() => this.checkName(folder, name, others)))
  }

  private *checkName(folder: string, name: string, others: ReadonlyArray<string>): Effect.fn.Return<void, DiskError> {
    const file = within(folder, name)
    const state = yield* this.stat(file)
    if (!state || this.listed.get(file) === state.identity) return
    if (this.listed.size + this.caseSensitive.size > maxRemembered)
      for (const it of [this.listed, this.caseSensitive]) it.clear()
    const found = yield* Effect.forEach(others, (other) => this.stat(within(folder, other)))
    if (found.every((it) => it === undefined)) {
      // An ASCII letter has one other case, which every file system that folds case knows.
      if (/^[ -~]*$/.test(name) && (yield* this.stat(file))?.identity === state.identity) this.caseSensitive.add(folder)
      return
    }
    const version = `${folder}/${versionOf(yield* this.stat(folder))}`
    if (this.lastListing?.version !== version || !this.lastListing.names.has(name))
      this.lastListing = { version, names: new Set(yield* this.disk.names(folder)) }
    const { names } = this.lastListing
    if (names.has(name)) return void this.listed.set(file, state.identity)
    const real = [...names].find((it) => folded(it) === folded(name))
    // If no name matches, the file has just been removed.
    if (real !== undefined)
      return yield* new InvalidKey({
        key: file,
        detail: `this file system takes it for ${JSON.stringify(within(folder, real))}`
      })
  }

  /** Ignores errors, which the real use of the file will report. */
  private stat(file: string): Effect.Effect<FileState | undefined> {
    return Effect.orElseSucceed(this.disk.calls.stat(this.disk.pathOf(file)), () => undefined)
  }
}
