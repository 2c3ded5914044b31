import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Graph from "../kernel/graph/graph.js"
import { graphOf, lookUp, lookUpOrNull, type RevisionId } from "../kernel/read/lookup.js"
import type { TextReader } from "../kernel/read/TextReader.js"
import { copyOf, deltaBetween } from "../kernel/read/texts.js"
import { InvalidArgument } from "../RevlogError.js"
import type { Revlog } from "./api.js"
import { AddQueue } from "./changes/AddQueue.js"
import { censor } from "./changes/censor.js"
import { copy } from "./changes/copy.js"
import { repair, strip } from "./changes/cut.js"
import { transaction } from "./changes/transaction.js"
import { settle } from "./errors.js"
import type { HandleState, Moment } from "./HandleState.js"
import { findEntry, infoOf, readText, statsOf, streamEntries, streamRevisions } from "./queries.js"
import { traced } from "./telemetry.js"
import { verify } from "./verify.js"
import { watch } from "./watch.js"
import { withReader } from "./withReader.js"

/** How `copy` reaches into its target. */
const states = new WeakMap<Revlog, HandleState>()

/** Ties the operations to one state, and gives each its span. */
export const makeHandle = (state: HandleState): Revlog => {
  const { key } = state.settings
  const adds = new AddQueue(state)

  const operation = <A, E, R>(name: string, run: () => Effect.Effect<A, E, R>) => traced(`Revlog.${name}`, { key }, run)
  const peek = <A>(get: (moment: Moment) => A) =>
    Effect.suspend(() => state.peek((moment) => Effect.succeed(get(moment))))
  const reading = <A>(name: string, work: (reader: TextReader) => A) =>
    operation(name, () => state.read((moment) => withReader(moment, work)))
  const query = <E>(
    name: string,
    ask: (graph: Graph.Graph, ...revs: Array<number>) => Array<number>,
    ...ids: Array<RevisionId>
  ): Effect.Effect<Array<number>, E> =>
    operation(name, () =>
      state.peek(({ view }) => settle(() => ask(graphOf(view), ...ids.map((id) => lookUpOrNull(view, id)))))
    )

  const handle: Revlog = {
    key,
    length: peek(({ view }) => view.extent.revisions),
    entry: (id) => Effect.suspend(() => state.peek(({ view }) => findEntry(view, id))),
    info: () => peek(infoOf),
    refresh: () => operation("refresh", () => Effect.asVoid(state.refresh())),
    watch: (options) => watch(state, options),

    read: (id, options) => operation("read", () => state.read((moment) => readText(moment, id, options))),
    entries: (range) => Stream.unwrap(peek(({ view }) => streamEntries(view, range))),
    stream: (options) =>
      Effect.suspend(() => state.read((moment) => Effect.succeed(streamRevisions(state, moment, options)))).pipe(
        Stream.unwrap,
        Stream.withSpan("Revlog.stream", { attributes: { key }, captureStackTrace: false })
      ),
    sidedata: (id) => reading("sidedata", (reader) => copyOf(reader.chunks.sidedata(lookUp(reader.view, id)))),
    delta: (from, to) =>
      reading("delta", (reader) =>
        deltaBetween(reader, lookUpOrNull(reader.view, from), lookUpOrNull(reader.view, to))
      ),

    heads: () => query("heads", Graph.heads),
    children: (id) => query("children", Graph.children, id),
    ancestors: (id) => query("ancestors", Graph.ancestors, id),
    descendants: (id) => query("descendants", Graph.descendants, id),
    commonAncestors: (a, b) => query("commonAncestors", Graph.commonAncestors, a, b),

    add: (text, options = {}) => operation("add", () => adds.add(text, options)),
    transaction: (body) => operation("transaction", () => transaction(state, body)),
    strip: (id) => operation("strip", () => strip(state, id)),
    censor: (id, options) => operation("censor", () => censor(state, id, options?.tombstone ?? "")),
    repair: (options) => operation("repair", () => repair(state, options)),

    verify: (options) => operation("verify", () => verify(state, options)),
    stats: () => operation("stats", () => state.read(statsOf)),
    copy: (target, options = {}) =>
      operation("copy", () => {
        const targetState = states.get(target)
        if (targetState) return copy(state, targetState, options)
        return new InvalidArgument({ key, detail: "the target of a copy must be a revlog from Revlog.open" })
      })
  }
  states.set(handle, state)
  return handle
}
