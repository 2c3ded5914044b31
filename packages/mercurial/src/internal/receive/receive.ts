/** Takes history in: checks it all and spools it, with no lock held, and then stores it in one transaction. */
import { fromResult, provideScope } from "#effect"
import * as Result from "#effect/Result"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type ReceiveError, RepositoryChanged } from "../../RepositoryError.js"
import type { Reader, Reading } from "../history/Reader.js"
import { currentSight, type Sight } from "../history/VisibleGraph.js"
import { sightBehind } from "../send/offer.js"
import { once } from "../store/once.js"
import type { Intake, Received, ReceiveOptions, Terms } from "../transferApi.js"
import { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import { requireCommittable, requireWritable } from "../write/writable.js"
import { writeHistory } from "../write/writeHistory.js"
import type { Desk, Writer } from "../write/Writer.js"
import { Inspection } from "./ChangegroupValidator.js"
import { Holdings } from "./LocalRevisions.js"
import { type Checked, plan } from "./plan.js"

const store = Effect.fnUntraced(function* (
  desk: Desk,
  checked: Checked,
  spooled: SpooledRevlogs | undefined,
  onProgress: ReceiveOptions["onProgress"]
): Effect.fn.Return<Received, ReceiveError> {
  const sight = yield* currentSight(desk.reader)
  const {
    result,
    changesAnything,
    revlogs: names,
    revAt,
    roots,
    droppedRoots
  } = yield* fromResult(plan(checked, sight))
  if (!changesAnything) return result
  yield* requireWritable(desk, sight.outlook.marks)
  const linkOf = (link: number): number => revAt(link - checked.holdings.sight.graph.length)
  const revlogs = new Map(names.map((name) => [name, spooled!.addTo(desk, name, sight.graph.length, linkOf)]))
  yield* writeHistory(desk, { revlogs, roots, droppedRoots, bookmarks: result.bookmarks }, onProgress)
  return result
})

export const receive = <E, R>(
  reader: Reader,
  latest: Reading<Sight>,
  writer: Writer,
  body: (intake: Intake) => Effect.Effect<Terms, E, R>,
  { isFromOutside = false, since, onProgress }: ReceiveOptions = {}
): Effect.Effect<Received, E | ReceiveError, R> => {
  const work = Effect.fnUntraced(function* (scope: Scope.Scope) {
    const { repository } = reader.store
    yield* requireCommittable(reader.store)
    const sight = sightBehind(reader, since) ?? (yield* latest)
    let spooled: SpooledRevlogs | undefined
    const makeSpool = Effect.map(provideScope(SpooledRevlogs.make(reader.store), scope), (it) => (spooled = it))
    const holdings = new Holdings(reader, sight, isFromOutside, once(makeSpool))
    const inspection = new Inspection(reader.store, holdings)
    const terms = yield* body((group, revisions) => inspection.add(group, revisions))
    yield* inspection.finish()

    const checked = { store: reader.store, claims: inspection.claims, holdings, terms }
    // To have nothing to do was right at the moment of the sight, and needs no right to write.
    const idle = inspection.claims.changesets.length === 0 ? Result.getOrUndefined(plan(checked, sight)) : undefined
    if (idle && !idle.changesAnything) return idle.result

    const movesBookmarks = Boolean(terms.bookmarks?.size) || terms.bookmarkRule === "mirror"
    const write = writer.write((desk) => store(desk, checked, spooled, onProgress), {
      movesBookmarks,
      spool: spooled?.spool
    })
    return yield* Effect.catchTag(writer.inTurn(write), "Conflict", () =>
      Effect.fail(new RepositoryChanged({ repository, detail: "what the new revisions build on has been rewritten" }))
    )
  })
  // The body may need the caller's own scope.
  return Effect.scopedWith(work)
}
