import { unwrapStream } from "#effect"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Graph from "../kernel/graph/graph.js"
import { deltaBetween } from "../kernel/read/longWork.js"
import { graphOf, lookUp, lookUpOrNull, type RevisionId } from "../kernel/read/lookup.js"
import type { TextReader } from "../kernel/read/TextReader.js"
import { copyOf } from "../kernel/read/texts.js"
import { InvalidArgument } from "../RevlogError.js"
import type { Revlog } from "./api.js"
import { AddQueue } from "./changes/AddQueue.js"
import { censor } from "./changes/censor.js"
import { copy } from "./changes/copy.js"
import { repair, strip } from "./changes/cut.js"
import { transaction } from "./changes/transaction.js"
import { lookupErrors, runKernel } from "./errors.js"
import type { HandleState, ReadContext } from "./HandleState.js"
import { entryBatches, findEntry, infoOf, readText, streamRevisions } from "./queries.js"
import { statsOf } from "./stats.js"
import { storedDeltas } from "./storedDeltas.js"
import { fromBatches } from "./streams.js"
import { traced } from "./telemetry.js"
import { verify } from "./verify.js"
import { watch } from "./watch.js"
import { withReader } from "./withReader.js"

/**
 * The key under which a handle exposes its state to core. A `WeakMap` would keep each handle's memory alive for one
 * more collection.
 */
const stateOf = Symbol("stateOf")

interface Handle extends Revlog {
  /** Gives `undefined` for a wrapper of a handle, since a copy would bypass the wrapper's methods. */
  readonly [stateOf]?: (self: Revlog) => HandleState | undefined
}

export const handleStateOf = (log: Handle): HandleState | undefined => log?.[stateOf]?.(log)

/** Builds the public handle over a state, with a span for each operation. */
export const makeHandle = (state: HandleState): Revlog => {
  const { key } = state.settings
  let adds: AddQueue | undefined

  const operation = <A, E, R>(name: string, run: () => Effect.Effect<A, E, R>) => traced(`Revlog.${name}`, { key }, run)

  const peek = <A>(get: (context: ReadContext) => A) =>
    Effect.suspend(() => state.peek((context) => Effect.succeed(get(context))))
  const reading = <A>(work: (reader: TextReader) => A) => state.read((context) => withReader(context, work))
  const query = (
    name: string,
    ask: (graph: Graph.Graph, ...revs: Array<number>) => Array<number>,
    ...ids: Array<RevisionId>
  ) =>
    operation(name, () =>
      state.peek(({ view }) =>
        runKernel(lookupErrors, () => ask(graphOf(view), ...ids.map((id) => lookUpOrNull(view, id))))
      )
    )

  const handle: Handle = {
    key,
    length: peek(({ view }) => view.totals.revisions),
    entry: (id) => Effect.suspend(() => state.peek(({ view }) => findEntry(view, id))),
    info: () => peek(infoOf),
    refresh: () => operation("refresh", () => Effect.asVoid(state.refresh())),
    watch: (options) => watch(state, options),

    read: (id, options) => operation("read", () => state.read((context) => readText(context, id, options))),
    entries: (range) => unwrapStream(peek(({ view }) => fromBatches(entryBatches(view, range)))),
    stream: (options) =>
      Effect.suspend(() => state.read((context) => Effect.succeed(streamRevisions(state, context, options)))).pipe(
        unwrapStream,
        Stream.withSpan("Revlog.stream", { attributes: { key }, captureStackTrace: false })
      ),
    sidedata: (id) =>
      operation("sidedata", () => reading((reader) => copyOf(reader.chunks.sidedata(lookUp(reader.view, id))))),
    delta: (from, to) =>
      operation("delta", () =>
        reading((reader) => deltaBetween(reader, lookUpOrNull(reader.view, from), lookUpOrNull(reader.view, to)))
      ),
    storedDeltas: (revs) => operation("storedDeltas", () => state.read((context) => storedDeltas(context, revs))),

    heads: () =>
      operation("heads", () =>
        state.peek(({ view }) => runKernel(["CorruptRevlog"], () => Graph.heads(graphOf(view))))
      ),
    children: (id) => query("children", Graph.children, id),
    ancestors: (id) => query("ancestors", Graph.ancestors, id),
    descendants: (id) => query("descendants", Graph.descendants, id),
    commonAncestors: (a, b) => query("commonAncestors", Graph.commonAncestors, a, b),

    add: (text, options = {}) => operation("add", () => (adds ??= new AddQueue(state)).add(text, options)),
    transaction: (body) => operation("transaction", () => transaction(state, body)),
    strip: (id) => operation("strip", () => strip(state, id)),
    censor: (id, options) => operation("censor", () => censor(state, id, options?.tombstone ?? "")),
    repair: (options) => operation("repair", () => repair(state, options)),

    verify: (options) => operation("verify", () => verify(state, options)),
    stats: () => operation("stats", () => state.read(statsOf)),
    copy: (target, options = {}) =>
      operation("copy", () => {
        const targetState = handleStateOf(target)
        if (targetState) return copy(state, targetState, options)
        return new InvalidArgument({ key, detail: "the target of a copy must be a revlog from Revlog.open" })
      }),
    [stateOf]: (self) => (self === handle ? state : undefined)
  }
  return handle
}
