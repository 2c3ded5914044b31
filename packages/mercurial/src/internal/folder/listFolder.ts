import { yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { foldersOf } from "./archivePlan.js"
import type { DiskFolder, FolderError } from "./DiskFolder.js"
import type { IgnoreRules } from "./ignore/IgnoreRules.js"
import { probePrefix } from "./kindsKept.js"
import type { FileKind } from "./trackedFiles.js"

export interface Listing {
  /** By path from the folder, with `/` between its parts. */
  readonly files: ReadonlyMap<string, FileKind>
  /** How many new files each ignore file has left out. */
  readonly ignored: ReadonlyMap<string, number>
  /** Sockets, FIFOs and devices. */
  readonly skipped: ReadonlyArray<string>
}

/** Whether a path is or lies in a `.hg` or a `.git`. */
export const isPassedOver = (path: string): boolean => /(^|\/)\.(hg|git)(\/|$)/.test(path)

/** As in Mercurial and Git, a file that is tracked stays so, whatever the rules say of it. */
export const listFolder = Effect.fnUntraced(function* (
  folder: DiskFolder,
  rules: IgnoreRules,
  tracked: ReadonlySet<string>
): Effect.fn.Return<Listing, FolderError> {
  const [files, ignored, skipped] = [new Map<string, FileKind>(), new Map<string, number>(), new Array<string>()]
  const trackedFolders = new Set([...tracked].flatMap(foldersOf))
  const waiting = [{ prefix: "", rules, outerRule: undefined as string | undefined }]
  for (const { prefix, rules, outerRule } of waiting) {
    const isOnlyCounted = outerRule !== undefined && !trackedFolders.has(prefix.slice(0, -1))
    const entries = isOnlyCounted ? Effect.orElseSucceed(folder.entries(prefix), () => []) : folder.entries(prefix)
    for (const { name, kind, size } of yield* entries) {
      const path = prefix + name
      if (isPassedOver(name) || path.startsWith(probePrefix)) continue
      const rule =
        outerRule ?? (tracked.has(path) && kind !== "folder" ? undefined : rules.ignoredBy(path, kind === "folder"))
      if (kind === "folder")
        waiting.push({ prefix: `${path}/`, rules: rule ? rules : yield* rules.inside(`${path}/`), outerRule: rule })
      else if (rule !== undefined && !tracked.has(path)) ignored.set(rule, (ignored.get(rule) ?? 0) + 1)
      else if (kind === "other") skipped.push(path)
      else if (size > folder.maxSize) return yield* folder.tooLarge(path, size)
      else files.set(path, kind)
    }
    yield* yieldToEventLoop
  }
  return { files, ignored, skipped }
})
