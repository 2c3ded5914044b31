/**
 * Serves the notes page and the repository that it syncs with, on loopback, and prints the address.
 *
 *     npx -y pnpm@10 notes
 *
 * With DATABASE_URL the repository is in PostgreSQL, and else in the folder `.cache/notes`. PORT is 8000 unless it is set.
 */
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as PgClient from "@effect/sql-pg/PgClient"
import { FsStore } from "@revlog/backend-fs/v4"
import { SqlStore } from "@revlog/backend-sql/v4"
import { ByteStore } from "@revlog/core/v4"
import { Server } from "@revlog/exchange/v4"
import { Repository } from "@revlog/mercurial/v4"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServer from "effect/http/HttpServer"
import * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import { build } from "esbuild"
import { createServer } from "node:http"
import { basename, extname, join } from "node:path"
import { gzipSync } from "node:zlib"

const types: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" }

const bundlePage = Effect.promise(async () => {
  const folder = join(import.meta.dirname, "page")
  const { outputFiles } = await build({
    entryPoints: ["index.html", "style.css", "main.ts", "offline.ts"].map((name) => join(folder, name)),
    tsconfig: join(folder, "bundle.json"),
    loader: { ".html": "copy" },
    // Only bundles in zstd need it, and a sync has none.
    external: ["@hpcc-js/wasm-zstd"],
    bundle: true,
    minify: true,
    format: "esm",
    outdir: "/",
    write: false
  })
  return outputFiles.map(({ path, contents }) => ({ name: basename(path), bytes: gzipSync(contents) }))
})

const routes = HttpRouter.use(
  Effect.fn(function* (router) {
    const files = yield* bundlePage
    for (const { name, bytes } of files) {
      const headers = { "content-encoding": "gzip", "content-security-policy": "default-src 'self'; img-src data:" }
      const response = HttpServerResponse.uint8Array(bytes, { contentType: types[extname(name)], headers })
      yield* router.add("GET", name === "index.html" ? "/" : `/${name}`, response)
    }

    const url = HttpServer.formatAddress((yield* HttpServer.HttpServer).address)
    const repository = yield* Repository.open({ store: yield* ByteStore }, { create: true })
    const origins = [url, url.replace("127.0.0.1", "localhost")]
    const handle = Server.make(repository, { origins, authorize: () => Effect.succeed(true) })
    yield* router.add("*", "/hg", (request) =>
      HttpServerRequest.toWeb(request).pipe(Effect.flatMap(handle), Effect.map(HttpServerResponse.fromWeb))
    )
    const size = Math.round(files.reduce((sum, { bytes }) => sum + bytes.length, 0) / 1000)
    yield* Console.log(`The notes are at ${url}/ (${size} kB gzipped), and hg can clone ${url}/hg`)
  })
)

const { DATABASE_URL, PORT = 8000 } = process.env
const store = DATABASE_URL
  ? Layer.provide(SqlStore.layer({ table: "notes" }), PgClient.layer({ url: Redacted.make(DATABASE_URL) }))
  : FsStore.layer({ root: ".cache/notes" })

HttpRouter.serve(routes, { disableLogger: true, disableListenLog: true }).pipe(
  Layer.provide(store),
  Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(PORT) })),
  Layer.launch,
  NodeRuntime.runMain
)
