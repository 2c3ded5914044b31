/** Packs a repository of the old layout. Anyone can repeat any step, and nothing shows until the log is created. */
import { type CommitError, Edit, type StoreError, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { bookmarksFile } from "../../format/bookmarks.js"
import { changelogName, type RevlogName } from "../../format/names.js"
import { phaseRootsFile } from "../../format/phases.js"
import { formatRequirements, PackedRequirement, parseRequirements } from "../../format/requirements.js"
import { bookmarksHome } from "../../layout/bookmarksHome.js"
import { type RepositoryLayout, withStore } from "../../layout/RepositoryLayout.js"
import { entriesOf, isDamage, keyOf, openNamed } from "../../layout/revlogs.js"
import { editBytesOf, openFile, saveFile, sizeIn } from "../../store/plainFiles.js"
import { retryLost, retryStale } from "../../store/retries.js"
import type { PackedVolume } from "../packed/PackedVolume.js"
import type { Spool } from "../packs/Spool.js"
import { recover } from "../plain/recover.js"
import { markUnfinished } from "./finish.js"
import { afterPush, fenceIntent, type Intent, intentKey, readIntent } from "./intent.js"
import { findOldKeys, hasLanded, keysAtOnce } from "./oldLayout.js"

const updateRequires = ({ store, owner }: RepositoryLayout, update: (names: Array<string>) => Array<string>) =>
  retryLost(
    Effect.flatMap(openFile(store, `${owner.folder}requires`), (file) =>
      saveFile(store, file, formatRequirements(update(parseRequirements(file.bytes))))
    )
  )

/**
 * Fences older releases: those that open the repository later, those that have it open, and one whose commit is about
 * to land.
 */
const fenceOldWriters = Effect.fnUntraced(function* (
  old: RepositoryLayout
): Effect.fn.Return<Intent | undefined, CommitError> {
  // One of a later release must stop the upgrade before anything is written.
  yield* readIntent(old)
  const own: ReadonlyArray<string> = Object.values(PackedRequirement)
  yield* updateRequires(old, (names) =>
    names.some((name) => own.includes(name)) ? names : [...names, PackedRequirement.upgrading]
  )
  const intent = yield* fenceIntent(old)
  const key = keyOf(old, `${changelogName}.i`)
  yield* retryLost(
    Effect.flatMap(old.store.open(key), (snapshot) => old.store.commit(snapshot, [Edit.append(key, new Uint8Array())]))
  )
  return intent
})

const copyKey = Effect.fnUntraced(function* (
  old: RepositoryLayout,
  spool: Spool,
  key: string,
  companions: ReadonlyArray<string>
) {
  const snapshot = yield* old.store.open(key)
  const edits: Array<Edit<StoreError>> = []
  for (const file of [key, ...companions]) {
    const size = yield* sizeIn(snapshot, file)
    if (size !== undefined) edits.push(Edit.replace(file, yield* editBytesOf(snapshot, file, { start: 0, end: size })))
  }
  if (edits[0]?.file !== key) return
  yield* spool.store.commit(yield* spool.store.open(key), edits)
  // The version is kept, so that open handles and a mirror's inventory still recognise the key.
  const { version } = snapshot
  spool.changes.set(key, { ...spool.changes.get(key)!, version, generation: version })
}, retryStale)

/** Cuts off what links to the changesets of a commit that has not landed. Damage is for `repair` to cut. */
const dropUnlanded = Effect.fnUntraced(
  function* (
    layout: RepositoryLayout,
    name: RevlogName,
    changesets: number
  ): Effect.fn.Return<void, WriteError, Scope.Scope> {
    const { log, keys } = yield* openNamed(layout, name)
    const entries = yield* entriesOf(log)
    const kept = entries.findLastIndex(({ link }) => link < changesets) + 1
    if (kept > 0 && kept < entries.length) yield* log.strip(kept)
    if (kept > 0 || (yield* log.info()).damage) return
    yield* layout.store.commit(yield* layout.store.open(keys.key), [keys.key, keys.companionKey(".d")].map(Edit.remove))
  },
  Effect.scoped,
  Effect.catchIf(
    (error) => isDamage(error) || error._tag === "InvalidKey",
    () => Effect.void
  )
)

const endIntent = Effect.fnUntraced(
  function* (layout: RepositoryLayout, intent: Intent): Effect.fn.Return<void, WriteError, Scope.Scope> {
    if (yield* hasLanded(layout, intent)) {
      for (const key of [layout.folder + phaseRootsFile, (yield* bookmarksHome(layout)).folder + bookmarksFile]) {
        const file = yield* openFile(layout.store, key)
        yield* saveFile(layout.store, file, afterPush(intent, file))
      }
      return
    }
    const { log } = yield* openNamed(layout, changelogName)
    if ((yield* log.info()).damage) return
    const changesets = yield* log.length
    for (const name of intent.revlogs.slice(0, -1)) yield* dropUnlanded(layout, name, changesets)
  },
  Effect.catchIf(isDamage, () => Effect.void)
)

export const pack = Effect.fnUntraced(function* (
  packed: PackedVolume,
  layout: RepositoryLayout
): Effect.fn.Return<void, WriteError, Scope.Scope> {
  const old = withStore(layout, packed.log.store)
  yield* recover(old)
  const intent = yield* fenceOldWriters(old)

  const spool = yield* packed.spool
  const isHistory = ([key]: readonly [string, unknown]): boolean =>
    key !== intentKey(old) && !key.startsWith(`${old.folder}revlog-stage.`)
  const keys = [...(yield* findOldKeys(old, old))].filter(isHistory)
  yield* Effect.forEach(keys, ([key, companions]) => copyKey(old, spool, key, companions), {
    concurrency: keysAtOnce,
    discard: true
  })

  const copy = withStore(layout, spool.store)
  yield* updateRequires(copy, (names) => names.filter((name) => name !== PackedRequirement.upgrading))
  if (intent) yield* endIntent(copy, intent)
  yield* markUnfinished(copy, "OldKeys")

  // Whoever has made the log meanwhile may have removed keys before they were read here.
  yield* packed.transaction(
    ({ adopt }) =>
      Effect.forEach(packed.log.exists ? [] : [...spool.changes.keys()], (key) => adopt(key), { discard: true }),
    { spool }
  )
}, Effect.scoped)
