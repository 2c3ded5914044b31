import { sha1 } from "@noble/hashes/legacy.js"
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js"
import { Diverged, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { Copied, CopyOptions } from "../api.js"
import { type CopyRepositoryError, IncompatibleWrite, SourceChanged } from "../RepositoryError.js"
import { readFncache, updateFncache } from "../store/fncache.js"
import { listStore, revlogsListed } from "../store/listing.js"
import { inWorkers, retryStale } from "../store/looping.js"
import { changelogName, manifestName, type RevlogName } from "../store/names.js"
import type { Place } from "../store/Place.js"
import { openFile, saveFile, writeFile } from "../store/plainFiles.js"
import { openRevlog } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { checkNotAhead, copyRevlog, nodesOf, type Plan, sharedLength } from "./copyRevlog.js"
import { formatInventory, type Inventory, inventoryFile, parseInventory, type Row } from "./inventory.js"
import { aboutNodes, bookmarksHome, copyBlob, copyStoreFiles, missingBlobs, writeRequirements } from "./smallFiles.js"
import { openSource, type Source } from "./source.js"
import { lockTarget } from "./target.js"

const defaultConcurrency = 16

/** The last step, which makes all that was copied before it part of history. Gives the number of bytes. */
const growChangelog = (source: Source, target: Revlog.Revlog, { length, rewrite, force }: Plan) =>
  Effect.gen(function* () {
    yield* source.changelog.refresh()
    if (sharedLength(source.nodes, yield* nodesOf(source.changelog)) < length)
      return yield* new SourceChanged({ repository: source.store.repository })
    return length === 0 ? 0 : (yield* source.changelog.copy(target, { length, rewrite, force, refresh: false })).bytes
  }).pipe(retryStale)

const openInventory = Effect.fnUntraced(function* ({ bytes, folder, repository }: Store) {
  let file = yield* openFile(bytes, folder + inventoryFile)
  const inventory = yield* Either.mapLeft(parseInventory(file.bytes), (version) => {
    const detail = `Its ${file.snapshot.key} has version ${version}, which this library does not know. Upgrade, or remove that file.`
    return new IncompatibleWrite({ repository, detail })
  })
  const save = (next: Inventory) =>
    Effect.map(saveFile(bytes, file, formatInventory(next)), (saved) => void (file = saved))
  return { inventory, save }
})

/** In the source's order, so that the two files are the same where they can be. */
const copyFncache = Effect.fnUntraced(function* (source: Store, target: Store, rows: ReadonlyMap<RevlogName, Row>) {
  const files = new Set(
    [...rows].flatMap(([name, { endings }]) => (name === manifestName ? [] : endings.map((ending) => name + ending)))
  )
  const ordered = [...(yield* readFncache(source)).files].filter((file) => files.has(file))
  yield* updateFncache(target, () => [...ordered, ...files])
})

export const copy = (from: Place, to: Place, options: CopyOptions = {}): Effect.Effect<Copied, CopyRepositoryError> =>
  Effect.gen(function* () {
    const { rewrite = false, force = false, concurrency = defaultConcurrency, onProgress } = options
    const source = yield* openSource(from, options)
    const { length } = source.nodes
    const { store, isNew, needsRequirements } = yield* lockTarget(source.store, to, options)
    const targetOptions = {
      create: true,
      ...(options.compression && { compression: options.compression }),
      docketSizes: options.docketSizes ?? (yield* source.changelog.info()).docketSizes
    }
    const changelog = yield* openRevlog(store, changelogName, targetOptions)
    const targetNodes = yield* nodesOf(changelog)
    const shared = sharedLength(targetNodes, source.nodes)
    if (shared < targetNodes.length && !force) return yield* new Diverged({ key: changelog.key, rev: shared })
    const target = { store, listing: yield* listStore(store) }
    const targetRevlogs = yield* revlogsListed(store, target.listing)

    const { inventory, save } = yield* openInventory(store)
    const origin = bytesToHex(sha1(utf8ToBytes(JSON.stringify([source.store.repository, rewrite]))))
    const isCurrent = ([name, row]: readonly [RevlogName, Row]): boolean =>
      row.source === source.revlogs.get(name) && row.target === targetRevlogs.get(name) && row.link < length
    const rows = new Map(inventory.origin === origin ? [...inventory.revlogs].filter(isCurrent) : [])
    const names = [...new Set([...source.revlogs.keys(), ...targetRevlogs.keys()])].filter((name) => !rows.has(name))
    const blobs = missingBlobs(source, target)

    const plan: Plan = {
      source: source.store,
      target: store,
      length,
      rewrite,
      force,
      targetOptions,
      isExpendable: ({ link }) => !inventory.isFinished && link >= targetNodes.length
    }
    if (!force && inventory.isFinished) {
      // Now, while such revisions cannot be mistaken for the leftovers of this copy.
      const touched = names.filter((name) => targetRevlogs.get(name) !== inventory.revlogs.get(name)?.target)
      yield* inWorkers(touched, concurrency, (name) => checkNotAhead(plan, name))
    }

    if (needsRequirements) yield* writeRequirements(store, isNew)
    if (names.length > 0 || shared < targetNodes.length) yield* save({ origin, isFinished: false, revlogs: rows })
    if (shared < targetNodes.length) yield* changelog.strip(shared)

    let [done, revlogs, bytes] = [0, 0, 0]
    const advance = (moved: number): void => {
      bytes += moved
      onProgress?.(++done, blobs.length + names.length + 1)
    }
    yield* inWorkers(blobs, concurrency, (blob) => Effect.map(copyBlob(source.store, store, blob), advance))
    yield* inWorkers(names, concurrency, (name) =>
      Effect.map(copyRevlog(plan, name), (outcome) => {
        if (outcome.row) rows.set(name, outcome.row)
        if (outcome.isChanged) revlogs++
        advance(outcome.bytes)
      })
    )
    yield* copyFncache(source.store, store, rows)
    // Before the changelog grows, or secret changesets would be public for a moment.
    const nodes = new Set(source.nodes)
    yield* copyStoreFiles(source, target, nodes)

    const before = yield* changelog.info()
    const grown = yield* growChangelog(source, changelog, plan)
    if ((yield* changelog.info()).version !== before.version || shared < targetNodes.length) revlogs++

    const bookmarks = yield* bookmarksHome(store)
    yield* writeFile(bookmarks.bytes, `${bookmarks.folder}bookmarks`, aboutNodes(source.bookmarks, nodes))
    yield* save({ origin, isFinished: true, revlogs: rows })
    advance(grown)
    return { changesets: length, added: length - shared, removed: targetNodes.length - shared, revlogs, bytes }
  }).pipe(Effect.scoped)
