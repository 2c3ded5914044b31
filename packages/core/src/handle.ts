import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { copy } from "./copy/copy.js"
import { encodeTombstone } from "./format/tombstone.js"
import * as Graph from "./graph/graph.js"
import { lookUp, lookUpOrNull } from "./read/lookup.js"
import { deltaBetween, graphOf, readSidedata, revisionsOf, streamEntries } from "./read/queries.js"
import { Scan, streamOf } from "./read/Scan.js"
import { infoOf, statsOf } from "./read/stats.js"
import { resolving } from "./read/suspense.js"
import { ownedText } from "./read/texts.js"
import { verifyView } from "./read/verify.js"
import type { RevisionId, Revlog } from "./revlog/api.js"
import { type CorruptRevlog, InvalidArgument, type LookupError } from "./revlog/RevlogError.js"
import type { View } from "./storage/History.js"
import { loadView } from "./storage/load.js"
import { traced } from "./store/instrument.js"
import { AddQueue } from "./write/AddQueue.js"
import { censor } from "./write/censor.js"
import { repair, strip } from "./write/cut.js"
import { requireExisting, type Session } from "./write/Session.js"
import { transaction } from "./write/transaction.js"

/** How `copy` reaches into its target. */
const sessions = new WeakMap<Revlog, Session>()

/** Ties the operations to one session, and gives each its span. */
export const makeHandle = (session: Session): Revlog => {
  const { key } = session.settings
  const revisions = revisionsOf(() => session.view)
  const adds = new AddQueue(session)

  const operation = <A, E, R>(name: string, run: (view: View) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    traced(
      `Revlog.${name}`,
      { key },
      Effect.suspend(() => run(session.view))
    )

  const query = (
    name: string,
    ask: (graph: Graph.Graph, ...revs: Array<number>) => Array<number>,
    ...ids: Array<RevisionId>
  ) =>
    operation(name, (view) =>
      resolving<Array<number>, LookupError>(() => ask(graphOf(view), ...ids.map((id) => lookUpOrNull(view, id))))
    )

  const handle: Revlog = {
    key,
    length: revisions.length,
    entry: revisions.entry,
    info: () => Effect.sync(() => infoOf(session.view)),
    refresh: () => operation("refresh", () => session.inTurn(() => session.catchUp())),

    read: (id, options) => operation("read", () => revisions.read(id, options)),
    entries: (range) => Stream.suspend(() => streamEntries(session.view, range)),
    stream: (options) =>
      streamOf(
        () =>
          new Scan(session.view, options, (reader, rev) => ({
            entry: reader.history.index.entry(rev),
            text: ownedText(reader, rev, options?.raw)
          }))
      ).pipe(Stream.withSpan("Revlog.stream", { attributes: { key }, captureStackTrace: false })),
    sidedata: (id) => operation("sidedata", (view) => readSidedata(view, id)),
    delta: (from, to) => operation("delta", (view) => deltaBetween(view, from, to)),

    heads: () =>
      operation("heads", (view) => resolving<Array<number>, CorruptRevlog>(() => Graph.heads(graphOf(view)))),
    children: (id) => query("children", Graph.children, id),
    ancestors: (id) => query("ancestors", Graph.ancestors, id),
    descendants: (id) => query("descendants", Graph.descendants, id),
    commonAncestors: (a, b) => query("commonAncestors", Graph.commonAncestors, a, b),

    add: (text, options = {}) => operation("add", () => adds.add(text, options)),
    transaction: (body) => operation("transaction", () => transaction(session, body)),
    strip: (id) => operation("strip", () => strip(session, id)),
    censor: (id, options) =>
      operation("censor", () =>
        session.inTurn(() =>
          session.prepareWrite().pipe(
            Effect.zipRight(resolving(() => lookUp(session.view, id))),
            Effect.flatMap((rev) => censor(session, rev, encodeTombstone(options?.tombstone ?? ""))),
            Effect.asVoid
          )
        )
      ),
    repair: () => operation("repair", () => repair(session)),

    verify: (options) =>
      operation("verify", (view) =>
        view.history.isUntouched
          ? verifyView(view, options)
          : loadView(session.settings).pipe(
              Effect.flatMap(requireExisting),
              Effect.flatMap((fresh) => verifyView(fresh, options))
            )
      ),
    stats: () => operation("stats", statsOf),
    copy: (target, options = {}) =>
      operation("copy", (view) => {
        const targetSession = sessions.get(target)
        if (targetSession) return copy(view, targetSession, options)
        return new InvalidArgument({ key, detail: "the target of a copy must be a revlog from Revlog.open" })
      })
  }
  sessions.set(handle, session)
  return handle
}
