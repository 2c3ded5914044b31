/** A worker thread that begins a commit in the root that it is given, says so, and never ends it. */
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { parentPort, workerData } from "node:worker_threads"
import { commit, realStore } from "./stores.js"

const bytes = Stream.fromEffect(
  Effect.andThen(
    Effect.sync(() => parentPort!.postMessage("committing")),
    Effect.sleep("1 hour")
  )
)
await Effect.runPromise(Effect.provide(commit("a.i", Edit.append("a.i", bytes)), realStore(workerData)))
