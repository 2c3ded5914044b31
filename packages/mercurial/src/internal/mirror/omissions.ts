/** What a repository holds besides its history, which a copy leaves and names. */
import type { ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Omission } from "../api.js"
import { byteStringOf, printable } from "../format/ByteString.js"
import { linesOf } from "../format/lines.js"
import { filelogName } from "../format/names.js"
import { blobAt } from "../layout/blobs.js"
import { listFolder } from "../layout/listing.js"
import { indexBeside, keyOf, openRevlog } from "../layout/revlogs.js"
import type { Source } from "./source.js"

/** By path from `.hg` or from the store: what is copied, and what only serves one working copy or one transaction. */
const unremarkable = [
  /^(requires|fncache|phaseroots|obsstore|bookmarks|narrowspec|revlog-inventory\.json|revlog-(intent|stage|spool|upgrade))($|[./])/,
  /^00(changelog|manifest)(\.|-[0-9a-f]{8}\.)[a-z.]+$/,
  /(^|\/)(undo|journal)($|\.)[^/]*$/,
  /^(w?lock|hgrc|dirstate|branch|shared(path)?|sparse|last-message|blackbox|bisect|\w+state|\.DS_Store)($|[.-])/,
  /^(w?cache|merge|logexchange|largefiles\/(dirstate|locallfsdirstate))($|\/)/
]

const described = (folder: string, path: string): Omission => {
  const [top = "", ...rest] = path.split("/")
  const shelf = top === "shelved" ? rest.join("/").replace(/\.[^.]*$/, "") : undefined
  const at = (name: string): string => printable(byteStringOf(folder + name))
  if (shelf !== undefined) return { kind: "Shelf", name: at(`${top}/${shelf}`), detail: "a shelved change" }
  if (/^patches($|[-.])/.test(top)) return { kind: "Patches", name: at(top), detail: "a queue of mq patches" }
  if (top === "localtags") return { kind: "LocalTags", name: at(top), detail: "local tags" }
  if (top === "strip-backup") return { kind: "StripBackups", name: at(top), detail: "backups of stripped changesets" }
  return {
    kind: "Other",
    name: at(/^(data|dh|meta|lfs|largefiles)$/.test(top) ? path : top),
    detail: "no part of history"
  }
}

/** Those that `.hgsub` has ever named. */
const subrepositoriesOf = Effect.fnUntraced(function* ({ layout, revlogs }: Source) {
  const name = filelogName(".hgsub", layout.encoding)
  if (!revlogs.has(name)) return []
  const paths = new Set<string>()
  yield* Stream.runForEach((yield* openRevlog(layout, name)).stream({ raw: true }), ({ text }) =>
    Effect.sync(() => {
      const lines = linesOf(text)
      const end = lines.findIndex((line) => line.startsWith("["))
      for (const line of end < 0 ? lines : lines.slice(0, end)) {
        const path = /^([^#;=\s][^=]*)=/.exec(line)?.[1]
        if (path !== undefined) paths.add(path.trimEnd())
      }
    })
  )
  return [...paths].map((path): Omission => ({
    kind: "Subrepository",
    name: printable(path),
    detail: "a subrepository, which needs a copy of its own"
  }))
}, Effect.scoped)

export const findOmissions: (source: Source) => Effect.Effect<Array<Omission>, ReadError> = Effect.fnUntraced(
  function* (source: Source) {
    const { layout, listing, revlogs } = source
    const { home, owner } = layout
    const indexes = new Set([...revlogs.keys()].map((name) => keyOf(layout, `${name}.i`)))
    // The hash in a companion's name is not that of its index.
    const isOfRevlog = (key: string): boolean =>
      indexes.has(indexBeside(key)) || /\/dh\/.*[0-9a-f]{40}\.(d|idx|dat|sda)$/.test(key)

    const inStore = [...listing.keys()].filter((key) => key.startsWith(layout.folder))
    const inHome =
      home === owner
        ? [...listing.keys()].filter((key) => !key.startsWith(layout.folder))
        : [...(yield* listFolder(layout, home)).keys()]
    const found = new Map<string, Omission>()
    for (const [folder, keys] of [
      [layout.folder, inStore],
      [home.folder, inHome]
    ] as const) {
      for (const key of keys) {
        const path = key.slice(folder.length)
        if (isOfRevlog(key) || blobAt(layout, key) !== undefined || unremarkable.some((pattern) => pattern.test(path)))
          continue
        const omission = described(folder, path)
        found.set(omission.name, omission)
      }
    }
    return [...(yield* subrepositoriesOf(source)), ...[...found.values()].sort((a, b) => (a.name < b.name ? -1 : 1))]
  }
)
