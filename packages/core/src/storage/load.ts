import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { compareBytes, noBytes } from "../bytes/bytes.js"
import { likelyCause } from "../format/diagnose.js"
import type { PerPart } from "../format/docket.js"
import { hasGeneralDelta, headerLayout, isInline } from "../format/header.js"
import { RevlogIndex } from "../index/RevlogIndex.js"
import { LimitExceeded, type OpenError } from "../revlog/RevlogError.js"
import type { Snapshot } from "../store/ByteStore.js"
import { openSnapshot, readRange } from "../store/instrument.js"
import type { StoreError } from "../store/StoreError.js"
import { absorb, trim } from "./absorb.js"
import { type Container, emptyExtent, makeContainer, sizesOf } from "./Container.js"
import { History, type View } from "./History.js"
import { identify } from "./identify.js"
import type { Settings } from "./Settings.js"
import { backOff } from "./waiting.js"

/** A key up to this size is read at once. Of a larger one, a little is read first, to see that it is a revlog at all. */
const SMALL_KEY = 2 ** 20
/** More than the longest docket. */
const HEAD_SIZE = 2 ** 18
const MAX_ATTEMPTS = 200

type Found = PerPart<number | undefined>

const sizeOf = (snapshot: Snapshot, file: string | undefined): Effect.Effect<number | undefined, StoreError> =>
  file === undefined ? Effect.succeed(undefined) : Effect.map(snapshot.size(file), Option.getOrUndefined)

const measure = Effect.fnUntraced(function* (
  snapshot: Snapshot,
  { files, docket }: Container,
  keySize: number | undefined
) {
  return {
    index: docket ? yield* sizeOf(snapshot, files.index) : keySize,
    data: yield* sizeOf(snapshot, files.data),
    sidedata: yield* sizeOf(snapshot, files.sidedata)
  }
})

const readIndex = (
  { key, maxIndexSize: max }: Settings,
  snapshot: Snapshot,
  file: string,
  start: number,
  end: number
): Effect.Effect<Uint8Array, OpenError> =>
  end > max
    ? Effect.fail(new LimitExceeded({ key, limit: "maxIndexSize", size: end, max }))
    : readRange(snapshot, file, { start, end })

/** Makes a view of a history that has just absorbed the index of `snapshot`. */
const conclude = (history: History, snapshot: Snapshot, container: Container, found: Found, known: number): View => {
  const { extent, damage } = trim(history, container, found, known)
  history.settle({ snapshot, container, extent })
  const exists = container.docket !== undefined || found.index !== undefined
  return { history, snapshot, container, extent, exists, found, damage: damage && history.corrupt(damage.part, damage) }
}

const newHistory = (settings: Settings, snapshot: Snapshot, container: Container, entries?: Uint8Array): History => {
  const index = new RevlogIndex(container.header.format.entries, hasGeneralDelta(container.header), entries)
  return new History(settings, index, { snapshot, container, extent: emptyExtent })
}

/** A view with no revisions, whose first write makes the files of `container`. */
export const emptyView = (settings: Settings, snapshot: Snapshot, container: Container, exists: boolean): View => ({
  history: newHistory(settings, snapshot, container),
  snapshot,
  container,
  extent: emptyExtent,
  exists,
  found: { index: exists && !container.docket ? 0 : undefined, data: undefined, sidedata: undefined },
  damage: undefined
})

const loadWhole = Effect.fnUntraced(function* (settings: Settings, snapshot: Snapshot) {
  const keySize = yield* sizeOf(snapshot, settings.key)
  const isSmall = (keySize ?? 0) <= SMALL_KEY
  const head = yield* readRange(snapshot, settings.key, { start: 0, end: isSmall ? (keySize ?? 0) : HEAD_SIZE })
  let container = yield* identify(settings, head)

  if (head.length < headerLayout.size) {
    // With no header to go by, a data file may be what is left of a split revlog.
    const split = makeContainer(settings, { format: container.header.format, flags: 0 })
    if (head.length === 0 && !(yield* sizeOf(snapshot, split.files.data))) {
      return emptyView(settings, snapshot, container, keySize !== undefined)
    }
    container = split
  }

  const found = yield* measure(snapshot, container, keySize)
  const { docket, files, header } = container
  const indexSize = Math.min(found.index ?? 0, docket?.files.index.size ?? Infinity)
  const isRead = isSmall && !docket && indexSize <= settings.maxIndexSize
  const file = isRead ? head : yield* readIndex(settings, snapshot, files.index, 0, indexSize)
  if (!docket) file.fill(0, 0, headerLayout.size)

  const entries = isInline(header)
    ? undefined
    : file.subarray(0, file.length - (file.length % header.format.entries.size))
  const history = newHistory(settings, snapshot, container, entries)
  if (!entries) absorb(history, container, file)
  const view = conclude(history, snapshot, container, found, 0)
  if (!view.damage) return view

  const sample = { start: 0, end: Math.min(found.data ?? 0, SMALL_KEY) }
  const cause = likelyCause(file, files.data === undefined ? noBytes : yield* readRange(snapshot, files.data, sample))
  history.likelyCause = cause
  const { file: damaged, rev, reason, detail } = view.damage
  const part = damaged === files.data ? "data" : damaged === files.sidedata ? "sidedata" : "index"
  return { ...view, damage: history.corrupt(part, { rev, reason, detail }) }
})

/** Reads only what was appended since `known`, the latest view of its history. `undefined` if more has changed. */
const loadAppended = Effect.fnUntraced(function* (known: View, snapshot: Snapshot) {
  const { history, container, extent } = known
  const { index, settings } = history
  const last = extent.revisions - 1
  if (last < 0 || known.damage || container.docket || snapshot.generation !== known.snapshot.generation)
    return undefined

  const found = yield* measure(snapshot, container, yield* sizeOf(snapshot, settings.key))
  const knownSize = sizesOf(container, extent).index
  const size = found.index ?? 0
  if (size < knownSize || (found.data ?? 0) < (known.found.data ?? 0)) return undefined

  // Mercurial strips in place, which no generation shows, so the last known entry is read again.
  const overlap = index.entrySize + (isInline(container.header) ? index.chunkLength(last) : 0)
  const tail = yield* readIndex(settings, snapshot, settings.key, knownSize - overlap, size)
  if (last === 0) tail.fill(0, 0, headerLayout.size)
  if (compareBytes(tail, 0, index.bytes, last * index.entrySize, index.entrySize) !== 0) return undefined

  absorb(history, container, tail.subarray(overlap))
  return conclude(history, snapshot, container, found, extent.revisions)
})

/** The revlog as it is now, whether or not it exists. A writer that moves it meanwhile costs another attempt. */
export const loadView: (settings: Settings, known?: View) => Effect.Effect<View, OpenError> = Effect.fnUntraced(
  function* (settings, known) {
    for (let attempt = 1; ; attempt++) {
      const loaded = yield* Effect.either(
        Effect.flatMap(openSnapshot(settings.store, settings.key), (snapshot) =>
          known
            ? Effect.flatMap(loadAppended(known, snapshot), (view) =>
                view ? Effect.succeed(view) : loadWhole(settings, snapshot)
              )
            : loadWhole(settings, snapshot)
        )
      )
      if (loaded._tag === "Right" || loaded.left._tag !== "StaleSnapshot" || attempt === MAX_ATTEMPTS)
        return yield* loaded
      yield* backOff(attempt)
    }
  }
)
