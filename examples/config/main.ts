/**
 * The configuration service on a bucket. Any number of these may share it.
 *
 *     BUCKET=my-bucket npx tsx examples/config/main.ts
 */
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { S3Store } from "@revlog/backend-s3/v4"
import * as Config from "effect/Config"
import * as HttpRouter from "effect/http/HttpRouter"
import * as Layer from "effect/Layer"
import { createServer } from "node:http"
import { routes } from "./routes.js"

const server = NodeHttpServer.layerConfig(createServer, {
  host: Config.succeed("127.0.0.1"),
  port: Config.withDefault(Config.Number("PORT"), 8000)
})
const store = S3Store.layerConfig({ bucket: Config.String("BUCKET") })

NodeRuntime.runMain(Layer.launch(Layer.provide(HttpRouter.serve(routes), [server, store])))
