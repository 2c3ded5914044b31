import * as Result from "#effect/Result"
import { firstIssueOf, type SchemaError } from "#effect/schema"
import type { Revlog } from "@revlog/core"
import { type ChangedFile, type ChangedFiles, changedFilesIn } from "@revlog/sidedata"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ChangesetId, LoggedChangeset } from "../api.js"
import { type ByteString, toBytes } from "../format/ByteString.js"
import { isSameLine, type ManifestLine } from "../format/manifest.js"
import { changelogName } from "../format/names.js"
import { readChangeset } from "./changesets.js"
import { readCopy, withFileRevision } from "./files.js"
import { listFiles } from "./manifests.js"
import { parseOrCorrupt, type Reader, type Reading } from "./Reader.js"

type Files = ReadonlyMap<ByteString, ManifestLine>

/** One path in a changeset, in each of its parents, and in each merge base. */
interface Versions {
  readonly own: ManifestLine | undefined
  readonly parents: ReadonlyArray<ManifestLine | undefined>
  readonly bases: ReadonlyArray<ManifestLine | undefined>
}

const filesAtOnce = 8

/** What the changeset itself did, as opposed to what it took over from a parent. `merged` is yet to be confirmed. */
const actionOf = ({ own, parents, bases }: Versions): ChangedFile["action"] | undefined => {
  const present = parents.filter((line) => line !== undefined)
  if (!own) {
    const onlyTakesDeletion = present.length < parents.length && bases.every((base) => base?.node === present[0]?.node)
    return onlyTakesDeletion ? undefined : "removed"
  }
  if (present.length === 0) return "added"
  if (present.length < parents.length && bases.some((base) => base !== undefined)) return "salvaged"
  if (present.some((line) => isSameLine(line, own))) return undefined
  return present.length === 2 ? "merged" : "touched"
}

const filesAt = (reader: Reader, rev: number): Reading<Files> =>
  readChangeset(reader, rev).pipe(
    Effect.flatMap(({ manifest }) => listFiles(reader, manifest)),
    Effect.map((lines) => new Map(lines.map((line) => [line.path, line])))
  )

const fromManifests = Effect.fnUntraced(function* (
  reader: Reader,
  changelog: Revlog.Revlog,
  { rev, p1, p2 }: LoggedChangeset
) {
  const parentRevs = [...new Set([p1, p2])].filter((parent) => parent !== -1)
  const own = yield* filesAt(reader, rev)
  const parents = yield* Effect.forEach(parentRevs, (parent) => filesAt(reader, parent))
  const baseRevs = parents.length === 2 ? yield* changelog.commonAncestors(p1, p2) : []
  // Unrelated histories meet in the empty changeset.
  const bases: Array<Files> =
    baseRevs.length > 0 ? yield* Effect.forEach(baseRevs, (base) => filesAt(reader, base)) : [new Map()]

  const describe = (path: ByteString, action: ChangedFile["action"]): Reading<ChangedFile> => {
    const file = { path: toBytes(path), action }
    const node = own.get(path)?.node
    if (node === undefined) return Effect.succeed(file)
    return withFileRevision(reader, path, node, (filelog, entry) =>
      Effect.gen(function* () {
        const isInherited = parents.some((files) => files.get(path)?.node === node)
        const copy = isInherited ? undefined : yield* readCopy(reader, path, filelog, entry)
        const resolved = action === "merged" && entry.p2 === -1 ? { ...file, action: "touched" as const } : file
        if (!copy) return resolved
        const side = parents.length === 2 ? parents.findIndex((files) => files.get(copy.source)?.node === copy.node) : 0
        const parent = (["p1", "p2"] as const)[side]
        return parent ? { ...resolved, copy: { source: toBytes(copy.source), parent } } : resolved
      })
    )
  }

  const paths = [...new Set([own, ...parents].flatMap((files) => [...files.keys()]))].sort()
  const changed = paths.flatMap((path) => {
    const at = (files: Files): ManifestLine | undefined => files.get(path)
    const action = actionOf({ own: at(own), parents: parents.map(at), bases: bases.map(at) })
    return action ? [describe(path, action)] : []
  })
  return yield* Effect.all(changed, { concurrency: filesAtOnce })
})

export const sidedataProblem = (error: SchemaError): string => {
  const { message, path } = firstIssueOf(error)
  return `the sidedata is unsound${path.length > 0 ? ` at entry ${String(path[0])}` : ""}: ${message}`
}

export const readChanges = (reader: Reader, id: ChangesetId): Reading<ChangedFiles> =>
  Effect.gen(function* () {
    const changelog = yield* reader.changelog
    const changeset = yield* readChangeset(reader, id)
    const parsed = Result.mapError(changedFilesIn(yield* changelog.sidedata(changeset.rev)), sidedataProblem)
    const recorded = yield* parseOrCorrupt(reader.layout, changelogName, changeset.rev, parsed)
    return Option.isSome(recorded) ? recorded.value : yield* fromManifests(reader, changelog, changeset)
  })
