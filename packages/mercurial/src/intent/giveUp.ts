/** Takes back an intent that cannot be finished, so that not even a writer who has stalled can add any more of it. */
import { Conflict, Edit, type Node, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { inWorkers, retryLost } from "../store/looping.js"
import { isFilelog } from "../store/names.js"
import { filesOf, isDamage, type Opened, openNamed } from "../store/revlogs.js"
import type { Binary } from "../texts/binary.js"
import { linksIn } from "../adding/deliver.js"
import { isDelivery } from "../adding/Delivery.js"
import { type Desk, revlogsAtOnce } from "../adding/Desk.js"
import { type Intent, jobOf, type ReadIntentError } from "./Intent.js"
import { isFinished, type Overtaken, requireCurrent } from "./pending.js"
import { dismiss } from "./wrapUp.js"
import { addToFncache } from "../adding/lists.js"

type GiveUpError = WriteError | ReadIntentError | Overtaken

/** A commit of nothing, after which no earlier snapshot of the key can be committed to. */
const outdate = Effect.fnUntraced(function* (desk: Desk, intent: Intent, key: string, version: string) {
  const { bytes } = desk.store
  const snapshot = yield* bytes.open(key)
  if (snapshot.version !== version) return yield* new Conflict({ key })
  yield* requireCurrent(desk, intent)
  yield* bytes.commit(snapshot, [Edit.append(key, new Uint8Array())])
})

/** It may be why the intent is given up, and then must not keep every writer out. */
const isDenied = (error: GiveUpError): boolean =>
  error._tag === "StoreFailure" && (error.reason === "PermissionDenied" || error.reason === "Refused")

/** Those that it adds to its revlog number `at`. */
const nodesOf = Effect.fnUntraced(function* (desk: Desk, intent: Intent, at: number) {
  const job = jobOf(desk.store, yield* requireCurrent(desk, intent), intent)
  if (!isDelivery(job)) return new Set(job.revlogs[at]!.revisions.map(({ node }) => node))
  const links = yield* Effect.tapError(linksIn(job, at), () => requireCurrent(desk, intent))
  return new Set(links.keys())
})

/** Cuts only the intent's own revisions, and only if they link to no changeset. */
const takeBack = Effect.fnUntraced(function* (desk: Desk, intent: Intent, { log }: Opened, at: number) {
  const changesets = yield* desk.changelog.log.length
  let nodes: ReadonlySet<Node> | undefined
  yield* log.refresh()
  const [{ version }, length] = [yield* log.info(), yield* log.length]
  let kept = length
  for (; kept > 0; kept--) {
    const { node, link } = yield* log.entry(kept - 1)
    if (link < changesets || !(nodes ??= yield* nodesOf(desk, intent, at)).has(node)) break
  }
  yield* kept < length
    ? Effect.andThen(requireCurrent(desk, intent), log.strip(kept))
    : Effect.catchIf(outdate(desk, intent, log.key, version), isDenied, () => Effect.void)
}, retryLost)

const stopChangelog = Effect.fnUntraced(function* (desk: Desk, intent: Intent) {
  const { log } = desk.changelog
  yield* log.refresh()
  const { version } = yield* log.info()
  // Another version is no proof: a store may let a commit through after changes of its own, as S3's does after gc.
  if (!(yield* isFinished(desk, intent))) yield* outdate(desk, intent, log.key, version)
}, retryLost)

/** A name that the store refuses holds nothing of the intent, and damage is for `repair` to cut. */
const isUnusable = (error: GiveUpError): boolean => isDamage(error) || error._tag === "InvalidKey"

/** It may turn out to be finished after all, and then stays. */
export const giveUp: (desk: Desk, intent: Intent) => Effect.Effect<void, GiveUpError> = Effect.fnUntraced(function* (
  desk: Desk,
  intent: Intent
) {
  yield* stopChangelog(desk, intent)
  if (yield* isFinished(desk, intent)) return
  const left: Array<Binary> = []
  yield* inWorkers([...intent.revlogs.slice(0, -1).entries()], revlogsAtOnce, ([at, addition]) =>
    // A handle that others share could be refreshed between the check and the cut.
    openNamed(desk.store, addition.name).pipe(
      Effect.tap((opened) => takeBack(desk, intent, opened, at)),
      Effect.flatMap(filesOf),
      Effect.map((files) => void (isFilelog(addition.name) && left.push(...files))),
      Effect.catchIf(isUnusable, () => Effect.void),
      Effect.scoped
    )
  )
  // A filelog that was split stays so.
  yield* addToFncache(desk, left)
  yield* dismiss(desk, intent)
})
