import { StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import { probeName } from "../format/names.js"
import type { Bucket, PutHeaders } from "./Bucket.js"
import { retrying } from "./retry.js"

const content = new TextEncoder().encode("revlog writes here to check that the server enforces conditions.\n")

/** The object stays, so that later probes write nothing and need no permission to delete. */
const probe = Effect.fnUntraced(function* (bucket: Bucket, key: string) {
  const name = probeName(key)
  const isRefused = (condition: PutHeaders) =>
    retrying(bucket.putOnce(name, content, condition)).pipe(
      Effect.as(false),
      Effect.catchAll((failure) =>
        failure.status === 412 ? Effect.succeed(true) : Effect.fail(bucket.explainPut(key, failure))
      )
    )
  const ignores = (header: string) =>
    new StoreFailure({
      key,
      reason: "Unsupported",
      detail: `The server ignores conditional writes (${header}), so writers would overwrite one another. Nothing was stored. Use a server that enforces them.`
    })
  const create = isRefused({ IfNoneMatch: "*" })
  if (!(yield* create) && !(yield* create)) return yield* ignores("If-None-Match")
  if (!(yield* isRefused({ IfMatch: "0".repeat(32) }))) return yield* ignores("If-Match")
})

/** Gives a check to run before writing `key`: that the server enforces conditions. Once it passes, it is free. */
export const makeProbe = (bucket: Bucket): ((key: string) => Effect.Effect<void, StoreFailure>) => {
  const turn = Effect.unsafeMakeSemaphore(1)
  let passed = false
  const unlessPassed = (check: () => Effect.Effect<void, StoreFailure>) =>
    Effect.suspend(() => (passed ? Effect.void : check()))
  return (key) =>
    unlessPassed(() =>
      turn.withPermits(1)(unlessPassed(() => Effect.map(probe(bucket, key), () => void (passed = true))))
    )
}
