/**
 * The wiki in a bucket. Saves its argument as the next version of one page, and prints the history.
 *
 *     BUCKET=my-bucket npx tsx examples/bucket/main.ts "Plant beans."
 */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { S3Store } from "@revlog/backend-s3/v4"
import * as Config from "effect/Config"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Wiki } from "../wiki/Wiki.js"

const program = Effect.gen(function* () {
  const wiki = yield* Wiki
  yield* wiki.save({ user: "editor", message: "Change the plan" }, { Plan: process.argv[2] ?? "" })
  for (const { version, text } of yield* wiki.history("Plan")) {
    yield* Console.log(version.slice(0, 12), JSON.stringify(text))
  }
})

const store = S3Store.layerConfig({ bucket: Config.String("BUCKET") })

NodeRuntime.runMain(Effect.provide(program, Layer.provide(Wiki.layer, store)))
