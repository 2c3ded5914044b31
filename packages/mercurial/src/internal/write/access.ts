import type { Compression, FormatName, ReadError, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { IncompatibleWrite } from "../../RepositoryError.js"
import type { RevlogAccess } from "../api.js"
import { linesWritten } from "../format/manifest.js"
import { changelogName, isManifest, type RevlogName } from "../format/names.js"
import { allowsZstd, formatOf, Requirement, writeOptionsOf } from "../format/requirements.js"
import { isHashed, lookUpNames } from "../layout/listing.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { externalTextsOf, keysOf, nameOfKey, openRevlog } from "../layout/revlogs.js"
import type { VolumeLayout } from "../volume/Volume.js"
import { otherCopies } from "./otherCopies.js"
import { readOnlyStore, revlogStore } from "./revlogStore.js"

interface Traits {
  readonly format?: FormatName | undefined
  readonly compression?: Compression | undefined
}

/** Why the requirements do not allow a revlog with these traits, if they do not. */
const validationError = (
  { requirements }: RepositoryLayout,
  name: RevlogName,
  { format, compression }: Traits
): string | undefined => {
  const required = formatOf(requirements, name)
  if (format !== undefined && format !== required) return `Its requirements call for format ${required}, not ${format}.`
  if (compression === "zstd" && !allowsZstd(requirements)) return "Its requirements lack zstd."
  return undefined
}

const verbatimCopyError = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  name: RevlogName,
  source: Revlog.Revlog
) {
  const { format, generalDelta, deltaInfo, filelogMeta } = yield* source.info()
  const { revisions } = yield* source.stats()
  if (revisions.length === 0) return undefined
  if (format === "v1" && generalDelta && !layout.requirements.has(Requirement.generalDelta))
    return "Its requirements lack generaldelta."
  const lacks = (name: string): boolean =>
    !layout.requirements.has(name) && !layout.requirements.has(Requirement.headerFlags)
  if (deltaInfo && lacks(Requirement.deltaInfo)) return `Its requirements lack ${Requirement.deltaInfo}.`
  if (filelogMeta && lacks(Requirement.filelogMeta)) return `Its requirements lack ${Requirement.filelogMeta}.`
  const compression = revisions.find((revision) => revision.compression === "zstd")?.compression
  const found = validationError(layout, name, { format, compression })
  if (found !== undefined || !isManifest(name)) return found
  let cutsLines = false
  yield* source.verify({
    refresh: false,
    inspect: (_, text, written) => void (cutsLines ||= !linesWritten(text, written).areWhole)
  })
  return cutsLines ? `A manifest's deltas must replace whole lines, and those of ${source.key} do not.` : undefined
})

/** A new docket must be as wide as the changelog's, since each Mercurial reads only one width. */
const docketOptions = (layout: RepositoryLayout, name: RevlogName): Effect.Effect<Revlog.OpenOptions, ReadError> =>
  formatOf(layout.requirements, name) === "exp-v2" && name !== changelogName
    ? openRevlog(layout, changelogName, { create: true }).pipe(
        Effect.flatMap((changelog) => Effect.all([changelog.length, changelog.info()])),
        Effect.map(([length, { docketSizes }]) => (length > 0 ? { docketSizes } : {})),
        Effect.scoped
      )
    : Effect.succeed({})

export const access = (
  layout: VolumeLayout,
  wantedKey: string,
  wishes: Revlog.OpenOptions = {}
): Effect.Effect<RevlogAccess, ReadError | IncompatibleWrite> =>
  Effect.gen(function* () {
    const key = wantedKey.endsWith(".i") ? wantedKey : `${wantedKey}.i`
    const outsideStore = {
      key,
      options: wishes,
      externalTexts: externalTextsOf(layout),
      checkVerbatimCopy: () => Effect.void,
      otherCopies: () => Effect.succeed([])
    }
    if (!key.startsWith(layout.folder)) return { ...outsideStore, store: layout.home.store }

    if (isHashed(layout, key)) yield* layout.volume.refresh
    const name = isHashed(layout, key) ? (yield* lookUpNames(layout, [key])).get(key) : nameOfKey(layout, key)
    if (name === undefined) {
      const detail =
        "Mercurial keeps no known path under this name, so it would never find what is written here. Check how the name is encoded."
      return { ...outsideStore, store: readOnlyStore(layout, detail) }
    }
    const refuse = (reason: string | undefined, advice: string): Effect.Effect<void, IncompatibleWrite> =>
      reason === undefined
        ? Effect.void
        : new IncompatibleWrite({ repository: layout.repository, detail: `${reason} ${advice}` })
    yield* refuse(validationError(layout, name, wishes), "Leave that option out.")

    const keys = yield* keysOf(layout, name)
    const required = writeOptionsOf(layout.requirements, name)
    return {
      ...outsideStore,
      store: revlogStore(layout, keys),
      options: {
        ...layout.limits,
        ...wishes,
        ...required,
        ...(yield* docketOptions(layout, name)),
        compression: wishes.compression ?? required.compression,
        dataKey: undefined,
        companionKey: keys.companionKey
      },
      checkVerbatimCopy: (source: Revlog.Revlog) =>
        Effect.flatMap(verbatimCopyError(layout, name, source), (reason) => refuse(reason, "Rewrite as you copy.")),
      otherCopies: (rev: number) =>
        Effect.andThen(layout.volume.refresh, otherCopies(layout, new Map([[name, new Set([rev])]])))
    }
  })
