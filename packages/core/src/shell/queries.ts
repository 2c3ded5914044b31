import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Entry } from "../Entry.js"
import { hasDeltaInfo, hasFilelogMeta, hasGeneralDelta, isInline } from "../kernel/format/header.js"
import { KernelError } from "../kernel/KernelError.js"
import { deltaBetween } from "../kernel/read/longWork.js"
import { lookUp, type RevisionId } from "../kernel/read/lookup.js"
import { clip, type RevisionRange, Scan } from "../kernel/read/Scan.js"
import { copyOf, ownedText, realText } from "../kernel/read/texts.js"
import { filesOf } from "../kernel/view/derivedViews.js"
import type { View } from "../kernel/view/View.js"
import type { LookupError, ReadError } from "../RevlogError.js"
import type { Info, ReadOptions, Revision } from "./api.js"
import { errorOf, lookupErrors, runKernel } from "./errors.js"
import { yieldToEventLoop } from "./eventLoop.js"
import type { HandleState, ReadContext } from "./HandleState.js"
import type { Loaded } from "./load.js"
import { fromBatches } from "./streams.js"
import { nextBatch, type Readable, withReader } from "./withReader.js"

export const entryAt = ({ index }: View, rev: number): Entry => index.entry(rev) as Entry

export const findEntry = (view: View, id: RevisionId): Effect.Effect<Entry, LookupError> =>
  runKernel(lookupErrors, () => entryAt(view, lookUp(view, id)))

export const readText = (
  readable: Readable,
  id: RevisionId,
  options?: ReadOptions
): Effect.Effect<Uint8Array, ReadError> =>
  withReader(readable, (reader) => ownedText(reader, lookUp(reader.view, id), options?.raw))

export const infoOf = ({ view, snapshot }: Loaded): Info => {
  const { header, docket } = view.container
  return {
    format: header.format.name,
    inline: isInline(header),
    generalDelta: hasGeneralDelta(header),
    filelogMeta: hasFilelogMeta(header),
    deltaInfo: hasDeltaInfo(header),
    docketSizes: docket?.sizeBits,
    version: snapshot.version,
    files: filesOf(view),
    damage: view.damage && errorOf(view.damage)
  }
}

const ENTRY_BATCH = 4096

/** Gives the next batch of entries each time that it is run, until there is none. */
export const entryBatches = (view: View, range?: RevisionRange): Effect.Effect<Array<Entry> | undefined> => {
  const { start, end } = clip(view, range)
  let rev = start
  const batch = (): Array<Entry> => Array.from({ length: Math.min(ENTRY_BATCH, end - rev) }, () => entryAt(view, rev++))
  return Effect.suspend(() => (rev < end ? Effect.map(yieldToEventLoop, batch) : Effect.succeed(undefined)))
}

export const streamRevisions = (
  state: HandleState,
  context: ReadContext,
  options?: RevisionRange & ReadOptions
): Stream.Stream<Revision, ReadError> => {
  const { view } = context
  const scan = new Scan(view, options, (reader, rev) => {
    if (state.hasErased(view, rev)) throw new KernelError("StaleSnapshot", { key: view.settings.key })
    return { entry: entryAt(view, rev), text: ownedText(reader, rev, options?.raw) }
  })
  return fromBatches(Effect.suspend(() => (scan.isDone ? Effect.succeed(undefined) : nextBatch(context, scan))))
}

/** Lends a text to `use`, which must neither change nor keep it. That saves copying a long one. */
export const withText = <A>(
  readable: Readable,
  rev: number,
  use: (text: Uint8Array) => A
): Effect.Effect<A, ReadError> => withReader(readable, (reader) => use(realText(reader, rev)))

export const readDelta = (readable: Readable, from: number, to: number): Effect.Effect<Uint8Array, ReadError> =>
  withReader(readable, (reader) => deltaBetween(reader, from, to))

export const readSidedata = (readable: Readable, rev: number): Effect.Effect<Uint8Array, ReadError> =>
  withReader(readable, (reader) => copyOf(reader.chunks.sidedata(rev)))
