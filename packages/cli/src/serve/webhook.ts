/** Posts each push to a URL, without holding up the push. */
import type { Server } from "@revlog/exchange"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as FiberSet from "effect/FiberSet"
import * as Schedule from "effect/Schedule"
import { createHmac, randomUUID } from "node:crypto"
import { Failed, WrongCall } from "../errors.js"

/** A receiver that needs more of a large push can pull it. */
const maxChangesets = 100
const maxPending = 1000
const retries = { times: 4, schedule: Schedule.exponential("1 second") }

export interface WebhookOptions {
  readonly timeout: Duration.Input
  /** How long deliveries may go on once the scope closes. */
  readonly grace: Duration.Input
  readonly onError: (error: Server.Failure) => Effect.Effect<void>
}

const bodyOf = (id: string, { path, user, changesets, bookmarks, published, obsoleted }: Server.Push): string =>
  JSON.stringify({
    id,
    time: new Date().toISOString(),
    path,
    user: user ?? null,
    changesetCount: changesets.length,
    changesets: changesets.slice(-maxChangesets),
    bookmarks: Object.fromEntries(Array.from(bookmarks, ([name, node]) => [name, node ?? null])),
    published,
    obsoleted
  })

/** Gives an `afterPush`. Its messages name only the URL's origin, since the rest may be a token. */
export const webhook = Effect.fnUntraced(function* (url: URL, { timeout, grace, onError }: WebhookOptions) {
  const secret = process.env.REVLOG_WEBHOOK_SECRET
  if (!secret) return yield* new WrongCall({ message: "A webhook needs REVLOG_WEBHOOK_SECRET, to sign with." })
  const deliveries = yield* FiberSet.make<void, never>()
  yield* Effect.addFinalizer(() => Effect.timeoutOption(Effect.interruptible(FiberSet.awaitEmpty(deliveries)), grace))

  const post = (id: string, body: string) =>
    Effect.tryPromise({
      try: async (signal) => {
        const signature = `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`
        const headers = { "content-type": "application/json", "x-revlog-delivery": id, "x-revlog-signature": signature }
        const response = await fetch(url, { method: "POST", headers, body, signal, redirect: "manual" })
        await response.body?.cancel()
        return response
      },
      catch: () => new Failed({ message: "it cannot be reached" })
    }).pipe(
      Effect.timeoutOrElse({ duration: timeout, orElse: () => new Failed({ message: "it does not answer in time" }) }),
      Effect.flatMap(({ ok, status }) =>
        ok ? Effect.void : new Failed({ message: `it answers with status ${status}` })
      )
    )

  return Effect.fnUntraced(function* (push: Server.Push) {
    const id = randomUUID()
    const giveUp = (reason: string) =>
      onError({
        _tag: "WebhookFailed",
        message: `The webhook at ${url.origin} has missed a push to /${push.path}: ${reason}.`
      })
    if ((yield* FiberSet.size(deliveries)) >= maxPending) return yield* giveUp("too many are waiting")
    const deliver = Effect.retry(post(id, bodyOf(id, push)), retries).pipe(
      Effect.catch(({ message }) => giveUp(message)),
      Effect.onInterrupt(() => giveUp("the server has stopped"))
    )
    yield* FiberSet.run(deliveries, deliver)
  })
})
