/**
 * The same service in a bucket. Saves its argument as the next version of one document, and prints the history.
 *
 *     BUCKET=my-bucket npx tsx examples/bucket/main.ts "Plant beans."
 */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { S3Store } from "@revlog/backend-s3/v4"
import * as Config from "effect/Config"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Documents } from "../documents/Documents.js"

const program = Effect.gen(function* () {
  const documents = yield* Documents
  yield* documents.save("plan", process.argv[2] ?? "")
  for (const { version, text } of yield* documents.history("plan")) {
    yield* Console.log(version.slice(0, 12), JSON.stringify(text))
  }
})

const store = S3Store.layerConfig({ bucket: Config.String("BUCKET") })

NodeRuntime.runMain(Effect.provide(program, Layer.provide(Documents.layer, store)))
