/** Takes history in: check it all and stage it, with no lock held, and then store it as one commit. */
import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import * as Effect from "effect/Effect"
import { removeAbandonedStages, removeStage, Stage } from "../adding/Stage.js"
import { requireCommittable, requireSoundMarks, requireSoundEnd } from "../adding/writable.js"
import type { Plan, Writer } from "../commit/Writer.js"
import type { Reader, Reading } from "../history/Reader.js"
import { currentSight, type Sight } from "../history/Sight.js"
import { readDelivery } from "../intent/Intent.js"
import { hasLocks } from "../journal/locks.js"
import { sightBehind } from "../offer/offer.js"
import type { ReceiveError } from "../RepositoryError.js"
import { changelogName, manifestName } from "../store/names.js"
import { keysUnder } from "../store/plainFiles.js"
import type { Store } from "../store/Store.js"
import type { Intake, Received, ReceiveOptions, Terms } from "../transferApi.js"
import { Holdings } from "./Holdings.js"
import { Inspection } from "./Inspection.js"
import { type Checked, plan } from "./plan.js"

const hasNoFilelogs = ({ bytes, folder }: Store): Reading<boolean> =>
  Effect.map(
    Effect.forEach(["data/", "dh/"], (start) => keysUnder(bytes, folder + start)),
    (lists) => lists.flat().length === 0
  )

/** On the view that the writer has just caught up with. */
const planNow = Effect.fnUntraced(function* (
  reader: Reader,
  { desk }: Writer,
  checked: Checked,
  stage: Stage,
  onProgress: ReceiveOptions["onProgress"]
): Effect.fn.Return<Plan<Received>, ReceiveError> {
  const sight = yield* currentSight(reader)
  const { result, delivery } = yield* fromResult(plan(checked, sight))
  if (!delivery) return { result, job: undefined }
  yield* requireSoundMarks(desk, sight.outlook.marks)
  const versions = new Map(checked.holdings.versions)
  versions.set(changelogName, sight.outlook.version)
  versions.set(manifestName, yield* requireSoundEnd(desk.store, desk.manifest.log, sight.graph.length))
  const staged = delivery.changesets ? { stage: stage.name, size: stage.size } : { stage: null, size: 0 }
  const isFirstHistory = sight.graph.length === 0 && (yield* hasNoFilelogs(desk.store))
  return { result, job: { ...delivery, ...staged, read: stage.read, versions, isFirstHistory, onProgress } }
})

export const receive = <E, R>(
  reader: Reader,
  latest: Reading<Sight>,
  openWriter: Reading<Writer>,
  body: (intake: Intake) => Effect.Effect<Terms, E, R>,
  { isFromOutside = false, since, onProgress }: ReceiveOptions = {}
): Effect.Effect<Received, E | ReceiveError, R> =>
  Effect.suspend(() => {
    const { store } = reader
    const stage = new Stage(store)
    let isInDoubt = false
    const work = Effect.gen(function* () {
      yield* requireCommittable(store)
      const sight = sightBehind(reader, since) ?? (yield* latest)
      const holdings = new Holdings(reader, sight, isFromOutside)
      const inspection = new Inspection(store, stage, holdings)
      const terms = yield* body((group, revisions) => inspection.add(group, revisions))
      yield* inspection.finish()
      yield* stage.seal()

      const checked = { store, claims: inspection.claims, holdings, terms }
      // To have nothing to do was right at the moment of the sight, and needs no right to write.
      const idle = stage.size === 0 ? Result.getOrUndefined(plan(checked, sight)) : undefined
      if (idle && !idle.delivery) return idle.result
      if (stage.name !== null) yield* removeAbandonedStages(store, (yield* readDelivery(store))?.stage)
      const writer = yield* openWriter
      const movesBookmarks = Boolean(terms.bookmarks?.size) || terms.bookmarkRule === "mirror"
      const result = yield* writer
        .inTurn(writer.deliver(planNow(reader, writer, checked, stage, onProgress), movesBookmarks))
        .pipe(
          Effect.tapError(({ _tag }) => Effect.sync(() => (isInDoubt = _tag === "OutcomeUnknown" && !hasLocks(store))))
        )
      // It is stored, whether or not this handle can see that yet.
      yield* Effect.ignore(reader.refresh)
      return result
    })
    // The next writer may need the stage to finish the delivery, and then removes it.
    return Effect.ensuring(
      work,
      Effect.suspend(() => (stage.name === null || isInDoubt ? Effect.void : removeStage(store, stage.name)))
    )
  })
